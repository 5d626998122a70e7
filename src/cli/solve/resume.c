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
    return summary_has_variables(summary);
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

/* The summary that an earlier run of this very problem left for the step, whose folder is given. */
static cJSON *earlier_summary(const Run *run, Index step, const char *folder, Arena *scratch) {
    cJSON *line = run->journal ? journal_read(run->journal, step, scratch) : NULL;
    if (summary_is_error(line))
        line = NULL;
    if (line && run->request->summary_only)
        return line;
    cJSON *summary = folder ? result_read_any_summary(folder, scratch) : NULL;
    return !summary ? line : is_current(run, summary) ? summary : NULL;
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
    cJSON *summary = folder ? earlier_summary(run, step, folder, scratch) : NULL;
    if (!summary || summary_status(summary) == STATUS_INTERRUPTED)
        return false;
    if (!run->request->summary_only &&
        !(is_whole(folder, summary, scratch) &&
          is_written_as_asked(run->request, folder, summary, scratch)))
        return false;
    return set_text(summary, "output", summary_has_variables(summary) ? folder : run->output) &&
           set_text(summary, "name", run->document.name) &&
           json_attach(run->summaries, NULL, cJSON_Duplicate(summary, true));
}

bool resume_find(Run *run) {
    Error ignored = {0};
    Arena scratch = arena_create(&ignored);
    Index step = run->first;
    while (step < run->end && take_step(run, step, &scratch))
        step++;
    arena_free(&scratch);
    if (on_all_ranks(step == run->end))
        return true;
    /* The new result replaces the old one whole, so it can take over summaries, but not files. */
    if (!ranks().launched && !summary_has_variables(run->summaries->child))
        run->first = step;
    else
        while (run->summaries->child)
            cJSON_DeleteItemFromArray(run->summaries, 0);
    return false;
}

bool resume_start(const Run *run, const RunStep *step, Arena *scratch, Start *start) {
    const char *folder = result_step_folder(run->output, &run->document, step->index, scratch);
    const cJSON *summary = folder ? earlier_summary(run, step->index, folder, scratch) : NULL;
    Point point = {0};
    if (!on_all_ranks(summary && is_whole(folder, summary, scratch) &&
                      exit_code_of_status(summary_status(summary)) != EXIT_NO_OPTIMUM &&
                      outputs_read_point(&step->problem, folder, READ_TO_START, scratch, &point)))
        return false;
    *start = (Start){.point = point, .source = {folder, summary}, .resumes = true};
    return true;
}

bool resume_finds_proof(const Run *run, Index first) {
    Error ignored = {0};
    bool found = false;
    for (Index step = first; !found && step < run->end; step++) {
        Arena scratch = arena_create(&ignored);
        const char *folder = result_step_folder(run->output, &run->document, step, &scratch);
        const cJSON *summary = folder ? earlier_summary(run, step, folder, &scratch) : NULL;
        found = summary_is_proved(summary) &&
                (!summary_has_variables(summary) || is_whole(folder, summary, &scratch));
        arena_free(&scratch);
    }
    return on_all_ranks(found);
}
