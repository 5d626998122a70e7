/* falc verify: recheck a result from its files. */
#include "cli/audit.h"
#include "cli/messages.h"
#include "cli/problem_file.h"
#include "cli/result.h"
#include "io/path.h"

#include <string.h>

enum { OUTPUT, SET, QUIET };

static const Option OPTIONS[] = {
    [OUTPUT] = {'o', "output", "DIR", "the result folder (NAME.out beside NAME.json)"},
    [SET] = OPTION_SET,
    [QUIET] = OPTION_QUIET,
};

/* The --set and --tol of the solve are part of the problem that it solved. */
static bool recall_overrides(const char *folder, Arena *arena, Strings *overrides) {
    const char *first = result_first_step(folder, arena);
    const cJSON *summary = first ? result_read_summary(first, arena) : NULL, *item;
    const cJSON *recorded = json_member(summary, "set");
    cJSON_ArrayForEach (item, recorded) {
        if (cJSON_IsString(item) && !overrides_add(overrides, item->valuestring, arena))
            return false;
    }
    return summary != NULL;
}

static bool print_audit(const Document *document, Strings overrides, const char *folder,
                        const Audit *audit, Arena *arena) {
    const Warnings *discrepancies = &audit->discrepancies;
    cJSON *report = json_own(cJSON_CreateObject(), arena);
    bool added =
        cJSON_AddNumberToObject(report, "version", FORMAT_VERSION) &&
        cJSON_AddStringToObject(report, "name", document->name) &&
        cJSON_AddStringToObject(report, "type", document->type) &&
        cJSON_AddStringToObject(report, "status", status_name(audit->status)) &&
        cJSON_AddStringToObject(report, "output", folder) &&
        cJSON_AddBoolToObject(report, "verified", discrepancies->count == 0) &&
        summary_add_certificate(report, &audit->certificate) &&
        json_add_strings(report, "discrepancies", discrepancies->texts, discrepancies->count) &&
        json_add_strings(report, "set", overrides.items, overrides.count);
    if (!json_built(added, arena->error))
        return false;
    json_print(report, stdout);
    fflush(stdout);
    for (Index i = 0; i < discrepancies->count; i++)
        message_error("%s: not verified: %s", folder, discrepancies->texts[i]);
    if (discrepancies->count == 0)
        message_line("%s: %s, verified: the files in %s agree with the summary", document->name,
                     status_name(audit->status), folder);
    return true;
}

/* *status is that of the step. */
static bool verify_step(const Document *document, Strings overrides, const char *output, Index step,
                        Arena *arena, Status *status) {
    const char *folder = result_step_folder(output, document, step, arena);
    const cJSON *summary = folder ? result_read_summary(folder, arena) : NULL;
    Problem problem;
    Audit audit;
    if (!summary || !problem_load(document, step, arena, &problem) ||
        !audit_result(&problem, folder, summary, arena, &audit))
        return false;
    *status = audit.status;
    return print_audit(document, overrides, folder, &audit, arena);
}

static bool verify(const Arguments *arguments, Arena *arena, ExitCode *code) {
    const char *path = arguments->operands[0], *output = option_text(arguments, OUTPUT);
    if (path_is_folder(path))
        return fail_input(arena->error, "%s is a folder; use 'falc verify PROBLEM.json -o %s'",
                          path, path);
    if (!output && strcmp(path, "-") == 0)
        return fail_input(arena->error, "a problem on stdin needs -o DIR, the result to verify");
    Strings overrides = {0};
    Document document;
    if (!(output || (output = result_default_folder(path, NULL, arena))) ||
        !recall_overrides(output, arena, &overrides) ||
        !overrides_collect(arguments, SET, arena, &overrides) ||
        !problem_file_read(path, overrides, arena, &document))
        return false;

    bool ok = true;
    Status status = STATUS_OPTIMAL;
    for (Index step = 0; ok && step < result_step_count(&document); step++) {
        if (status == STATUS_INTERRUPTED) /* the sweep went no further */
            break;
        Arena scratch = arena_create(arena->error);
        ok = verify_step(&document, overrides, output, step, &scratch, &status);
        *code = exit_code_worst(*code, exit_code_of_status(status));
        arena_free(&scratch);
    }
    return ok;
}

static ExitCode run(const Arguments *arguments, Arena *arena) {
    ExitCode code = EXIT_OK;
    return verify(arguments, arena, &code) ? code : report_failure(arena->error);
}

const Command COMMAND_VERIFY = {
    .name = "verify",
    .operand = "PROBLEM.json",
    .summary = "recheck a result from its files",
    .description =
        "Recompute the objective, the infeasibility and the bound from the files of a result, and "
        "compare them with its summary. The overrides that the solve was given apply again.\n\n"
        "Exit status: 0 proved optimal; 2 bad usage or unreadable files; 3 altered, or never "
        "proved; 4 infeasible or unbounded, as the summary says.",
    .options = OPTIONS,
    .option_count = COUNT_OF(OPTIONS),
    .run = run,
};
