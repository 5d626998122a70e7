/* falc verify: recheck a result from its files. */
#include "cli/audit.h"
#include "cli/messages.h"
#include "cli/problem_file.h"
#include "cli/result.h"
#include "io/path.h"
#include "problem/shares.h"

#include <string.h>

enum { OUTPUT, SET, QUIET };

static const Option OPTIONS[] = {
    [OUTPUT] = {'o', "output", "DIR", "the result folder (NAME.out beside NAME.json)"},
    [SET] = OPTION_SET,
    [QUIET] = OPTION_QUIET,
};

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
        json_add_strings(report, "unchecked", audit->unchecked->texts, audit->unchecked->count) &&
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
static bool verify_step(const Document *document, Strings overrides, const char *folder, Index step,
                        Arena *arena, Status *status) {
    const cJSON *summary = folder ? result_read_summary(folder, arena) : NULL;
    Problem problem;
    Audit audit;
    /* What ranks shared may be too large for one machine. It is read whole only if it must be. */
    if (json_member(json_member(summary, "build"), "ranks"))
        document_share(document, SHARES_IN_FILE, &(Error){0});
    if (!summary || !problem_load(document, step, arena, &problem) ||
        !audit_result(&problem, folder, summary, arena, &audit))
        return false;
    *status = audit.status;
    return print_audit(document, overrides, folder, &audit, arena);
}

/* The operand names the problem or its result, and either leads to the other. The --set and --tol
 * of the solve are part of the problem that it solved. */
static bool locate(const Arguments *arguments, Arena *arena, const char **problem,
                   const char **output, Strings *overrides) {
    const char *operand = arguments->operands[0], *recalled;
    bool names_result = path_is_folder(operand);
    *output = option_text(arguments, OUTPUT);
    if (names_result && *output)
        return fail_input(arena->error, "%s is a folder; with -o, name the problem file", operand);
    if (!*output && strcmp(operand, "-") == 0)
        return fail_input(arena->error, "a problem on stdin needs -o DIR, the result to verify");
    if (!*output)
        *output = names_result ? operand : result_default_folder(operand, NULL, arena);
    if (!*output || !problem_file_recall(*output, arena, &recalled, overrides))
        return false;
    if (names_result && !path_exists(recalled))
        return fail_input(arena->error,
                          "%s: its problem (%s) is not at hand; use 'falc verify PROBLEM.json -o "
                          "%s'",
                          operand, strcmp(recalled, "-") == 0 ? "stdin" : recalled, operand);
    *problem = names_result ? recalled : operand;
    return overrides_collect(arguments, SET, arena, overrides);
}

/* Which value of the sweep has its files in this very folder, if any. */
static Index own_step(const Document *document, const char *folder, Arena *arena) {
    if (document->sweep.count == 0 || result_first_step(folder, arena) != folder)
        return NONE;
    double index = json_figure(json_member(result_read_summary(folder, arena), "sweep"), "index");
    return index >= 1 && index <= (double)document->sweep.count ? (Index)index - 1 : NONE;
}

/* A sweep over one key ends where it was interrupted. The cells of a grid are independent, and one
 * that failed, or whose shard has not run, has no folder. */
static bool verify_all(const Document *document, Strings overrides, const char *output,
                       Error *error, ExitCode *code) {
    bool ok = true, is_grid = document->sweep.is_grid;
    Index count = result_step_count(document), absent = 0;
    Status status = STATUS_OPTIMAL;
    for (Index step = 0; ok && step < count && (is_grid || status != STATUS_INTERRUPTED); step++) {
        Arena scratch = arena_create(error);
        const char *folder = result_step_folder(output, document, step, &scratch);
        if (folder && is_grid && !path_is_folder(folder))
            absent++;
        else if ((ok = verify_step(document, overrides, folder, step, &scratch, &status)))
            *code = exit_code_worst(*code, exit_code_of_status(status));
        arena_free(&scratch);
    }
    if (ok && absent > 0) {
        message_error("%s: %" PRI_INDEX " of %" PRI_INDEX " cells have no result; see " SWEEP_FILE
                      ", and go on with --resume",
                      output, absent, count);
        *code = exit_code_worst(*code, EXIT_UNPROVED);
    }
    return ok;
}

static bool verify(const Arguments *arguments, Arena *arena, ExitCode *code) {
    const char *path, *output;
    Strings overrides = {0};
    Document document;
    if (!locate(arguments, arena, &path, &output, &overrides) ||
        !problem_file_read(path, overrides, arena, &document))
        return false;

    Index own = own_step(&document, output, arena);
    Status status;
    if (own == NONE)
        return verify_all(&document, overrides, output, arena->error, code);
    if (!verify_step(&document, overrides, output, own, arena, &status))
        return false;
    *code = exit_code_of_status(status);
    return true;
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
        "Recompute the objective, the infeasibility, the bound and all else that follows from the "
        "files of a result, and compare them with its summary. What does not follow from them is "
        "listed as unchecked. The overrides that the solve was given apply again. The result "
        "folder may stand in place of its problem.\n\n"
        "Exit status: 0 proved optimal; 2 bad usage or unreadable files; 3 altered, or never "
        "proved; 4 infeasible or unbounded, as the summary says.",
    .options = OPTIONS,
    .option_count = COUNT_OF(OPTIONS),
    .uses_blas = true,
    .run = run,
};
