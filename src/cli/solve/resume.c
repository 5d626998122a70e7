#include "cli/solve/resume.h"

#include "base/ranks.h"
#include "cli/result.h"
#include "io/path.h"
#include "problem/stored_legends.h"

#include <string.h>

static bool is_current(const Run *run, const cJSON *summary) {
    return strcmp(json_string(summary, "fingerprint"), run->fingerprint) == 0;
}

static bool is_whole(const char *folder, const cJSON *summary, Arena *arena) {
    const cJSON *names = json_member(summary, "variables"), *name;
    cJSON_ArrayForEach (name, names) {
        if (!cJSON_IsString(name))
            return false;
        const char *file =
            result_variable_file(folder, summary_format(summary), name->valuestring, arena);
        if (!file || !path_exists(file))
            return false;
    }
    return names != NULL;
}

/* Ranks may see different files, but must take one course. A failure shows at their next call. */
static bool on_all_ranks(bool holds) {
    bool fails = !holds;
    return ranks_any(&fails, &(Error){0}) && !fails;
}

static bool set_text(cJSON *summary, const char *key, const char *text) {
    cJSON *member = cJSON_GetObjectItemCaseSensitive(summary, key);
    return cJSON_IsString(member) && cJSON_SetValuestring(member, text);
}

/* The summary in `folder`, if that holds a whole result of this very problem. */
static cJSON *earlier_summary(const Run *run, const char *folder, Arena *scratch) {
    cJSON *summary = folder ? result_read_summary(folder, scratch) : NULL;
    return summary && is_current(run, summary) && is_whole(folder, summary, scratch) ? summary
                                                                                     : NULL;
}

static bool is_written_as_asked(const Request *request, const char *folder, const cJSON *summary,
                                Arena *scratch) {
    const cJSON *legends = NULL;
    return summary_format(summary) == request->format &&
           (request->format != FORMAT_CSV || stored_legends_read(folder, scratch, &legends)) &&
           stored_legends_are_in_tables(legends) == request_labels_tables(request);
}

/* The problem or its result may have been moved or renamed since. */
static bool take_step(Run *run, Index step, Arena *scratch) {
    const char *folder = result_step_folder(run->output, &run->document, step, scratch);
    cJSON *summary = earlier_summary(run, folder, scratch);
    return summary && summary_status(summary) != STATUS_INTERRUPTED &&
           is_written_as_asked(run->request, folder, summary, scratch) &&
           set_text(summary, "output", folder) && set_text(summary, "name", run->document.name) &&
           json_attach(run->summaries, NULL, cJSON_Duplicate(summary, true));
}

bool resume_find(Run *run) {
    Error ignored = {0};
    Arena scratch = arena_create(&ignored);
    bool found = true;
    for (Index step = 0; found && step < result_step_count(&run->document); step++)
        found = take_step(run, step, &scratch);
    arena_free(&scratch);
    found = on_all_ranks(found);
    while (!found && run->summaries->child)
        cJSON_DeleteItemFromArray(run->summaries, 0);
    return found;
}

bool resume_start(const Run *run, const RunStep *step, Arena *scratch, Start *start) {
    const char *folder = result_step_folder(run->output, &run->document, step->index, scratch);
    const cJSON *summary = earlier_summary(run, folder, scratch);
    Point point = {0};
    if (!on_all_ranks(summary && exit_code_of_status(summary_status(summary)) != EXIT_NO_OPTIMUM &&
                      outputs_read_point(&step->problem, folder, READ_TO_START, scratch, &point)))
        return false;
    *start = (Start){.point = point, .source = {folder, summary}, .resumes = true};
    return true;
}
