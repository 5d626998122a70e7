#include "cli/result.h"

#include "cli/signals.h"
#include "io/number.h"
#include "io/path.h"
#include "io/text.h"
#include "problem/stored.h"

#include <dirent.h>
#include <string.h>

const char *result_default_folder(const char *problem_path, const Document *document,
                                  Arena *arena) {
    if (strcmp(problem_path, "-") == 0) {
        bool is_file_name = document->name[0] && !strchr(document->name, '/');
        return arena_format(arena, "%s.out", is_file_name ? document->name : "stdin");
    }
    const char *stem = path_without_extension(problem_path, ".json", arena);
    return stem ? arena_format(arena, "%s.out", stem) : NULL;
}

Index result_step_count(const Document *document) {
    return index_max(document->sweep.count, 1);
}

const char *result_step_folder(const char *folder, const Document *document, Index step,
                               Arena *arena) {
    if (document->sweep.count == 0)
        return folder;
    const char *name = arena_format(arena, "%" PRI_INDEX, step + 1);
    return name ? path_join(folder, name, arena) : NULL;
}

/* A grid has no folder for a cell that failed, or whose shard has not run. 0 if there is none. */
static Index lowest_numbered(const char *folder) {
    DIR *entries = opendir(folder);
    Index lowest = 0, number;
    for (const struct dirent *entry; entries && lowest != 1 && (entry = readdir(entries));) {
        const char *end = number_scan_natural(entry->d_name, &number);
        if (end && !*end && number > 0 && (lowest == 0 || number < lowest))
            lowest = number;
    }
    if (entries)
        closedir(entries);
    return lowest;
}

const char *result_first_step(const char *folder, Arena *arena) {
    const char *own = path_join(folder, SUMMARY_FILE, arena);
    if (!own || path_exists(own))
        return own ? folder : NULL;
    const char *name = arena_format(arena, "%" PRI_INDEX, lowest_numbered(folder));
    const char *first = name ? path_join(folder, name, arena) : NULL;
    return !first || path_is_folder(first) ? first : folder;
}

const char *result_variable_file(const char *folder, Format format, const char *name,
                                 Arena *arena) {
    const char *file = format == FORMAT_MAT
                           ? SOLUTION_FILE
                           : arena_format(arena, "%s.%s", name, format_name(format));
    return file ? path_join(folder, file, arena) : NULL;
}

static bool find_status(const cJSON *summary, Status *status) {
    for (*status = STATUS_OPTIMAL; *status <= STATUS_INTERRUPTED; ++*status)
        if (strcmp(json_string(summary, "status"), status_name(*status)) == 0)
            return true;
    return false;
}

Status summary_status(const cJSON *summary) {
    Status status;
    return find_status(summary, &status) ? status : STATUS_UNCERTIFIED;
}

Format summary_format(const cJSON *summary) {
    Format format;
    return format_from_name(json_string(summary, "format"), &format) ? format : FORMAT_MAT;
}

bool summary_has_variables(const cJSON *summary) {
    return cJSON_GetArraySize(json_member(summary, "variables")) > 0;
}

bool summary_is_proved(const cJSON *summary) {
    Status status = summary_status(summary);
    return status == STATUS_OPTIMAL || status == STATUS_INFEASIBLE || status == STATUS_UNBOUNDED;
}

bool summary_is_error(const cJSON *summary) {
    return strcmp(json_string(summary, "status"), "error") == 0;
}

Index summary_step(const cJSON *summary, Index count) {
    double index = json_figure(json_member(summary, "sweep"), "index");
    return index >= 1 && index <= (double)count ? (Index)index - 1 : NONE;
}

static bool refuse_summary_only(const char *folder, Error *error) {
    return fail_input(error,
                      "%s holds no variables, as after --keep summary, so there is nothing to "
                      "check or to use; solve again without that option",
                      folder);
}

static bool read_summary(const char *folder, Arena *arena, cJSON **summary) {
    const char *path = path_join(folder, SUMMARY_FILE, arena);
    const char *journal = path_join(folder, JOURNAL_FILE, arena);
    if (!path || !journal)
        return false;
    const char *first = result_first_step(folder, arena);
    if (first && first != folder)
        return fail_input(arena->error, "%s holds a sweep; name one of its values, such as %s",
                          folder, first);
    if (path_exists(journal) && !path_exists(path))
        return refuse_summary_only(folder, arena->error);
    if (!path_exists(path))
        return fail_input(
            arena->error,
            "%s: no " SUMMARY_FILE
            " there; solve the problem first, or name the folder that 'falc solve' wrote",
            folder);
    Text text;
    if (!text_read(path, arena, &text))
        return false;
    *summary = json_parse(text.chars, (size_t)text.length, path, arena);
    if (!*summary)
        return false;
    Status status;
    if (json_figure(*summary, "version") == FORMAT_VERSION && find_status(*summary, &status))
        return true;
    return fail_input(arena->error, "%s: not a summary of version %d; solve again", path,
                      FORMAT_VERSION);
}

cJSON *result_read_any_summary(const char *folder, Arena *arena) {
    cJSON *summary = NULL;
    return read_summary(folder, arena, &summary) ? summary : NULL;
}

cJSON *result_read_summary(const char *folder, Arena *arena) {
    cJSON *summary = result_read_any_summary(folder, arena);
    bool is_bare =
        cJSON_IsArray(json_member(summary, "variables")) && !summary_has_variables(summary);
    return !is_bare || refuse_summary_only(folder, arena->error) ? summary : NULL;
}

bool result_read_variable(const char *folder, Format format, const char *name, Arena *arena,
                          Matrix *matrix) {
    Array array;
    if (!stored_read_array(folder, format, name, false, arena, &array))
        return false;
    *matrix = array.matrix;
    return true;
}

bool summary_add_certificate(cJSON *summary, const Certificate *certificate) {
    return cJSON_AddNumberToObject(summary, "objective", certificate->objective) &&
           cJSON_AddNumberToObject(summary, "dual_bound", certificate->dual_bound) &&
           cJSON_AddNumberToObject(summary, "gap", certificate->gap) &&
           cJSON_AddNumberToObject(summary, "infeasibility", certificate->infeasibility) &&
           cJSON_AddNumberToObject(summary, "dual_residual", certificate->dual_residual);
}

bool summary_add_sweep(cJSON *summary, const Sweep *sweep, Index step) {
    if (sweep->count == 0)
        return true;
    const SweepAxis *axes = sweep->axes;
    cJSON *object = cJSON_AddObjectToObject(summary, "sweep");
    if (sweep->axis_count == 1 &&
        !(cJSON_AddStringToObject(object, "key", axes->key) &&
          cJSON_AddNumberToObject(object, "value", sweep_value(axes, step))))
        return false;
    cJSON *values = cJSON_AddObjectToObject(object, "values");
    for (Index k = 0; k < sweep->axis_count; k++)
        if (!cJSON_AddNumberToObject(values, axes[k].key, sweep_value(&axes[k], step)))
            return false;
    return cJSON_AddNumberToObject(object, "index", (double)(step + 1)) &&
           cJSON_AddNumberToObject(object, "count", (double)sweep->count);
}

ExitCode exit_code_of_status(Status status) {
    static const ExitCode codes[] = {
        [STATUS_OPTIMAL] = EXIT_OK,
        [STATUS_ITERATION_LIMIT] = EXIT_UNPROVED,
        [STATUS_TIME_LIMIT] = EXIT_UNPROVED,
        [STATUS_UNCERTIFIED] = EXIT_UNPROVED,
        [STATUS_INFEASIBLE] = EXIT_NO_OPTIMUM,
        [STATUS_UNBOUNDED] = EXIT_NO_OPTIMUM,
        [STATUS_INTERRUPTED] = EXIT_UNPROVED,
    };
    bool signalled = status == STATUS_INTERRUPTED && signals_noted();
    return signalled ? (ExitCode)(EXIT_SIGNAL + signals_noted()) : codes[status];
}
