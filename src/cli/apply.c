/* falc apply: use a result on new data. */
#include "problem/apply.h"
#include "cli/command.h"
#include "cli/messages.h"
#include "cli/operand.h"
#include "cli/result.h"
#include "io/path.h"

#include <string.h>

enum { OUTPUT, LABELS, PRINT, TOP, STEPS, QUIET };

static const Option OPTIONS[] = {
    [OUTPUT] = {'o', "output", "FILE", "write FILE in the format of its extension, as cat does"},
    [LABELS] = {0, "labels", NULL, "put the names of the columns and rows before them"},
    [PRINT] = {0, "print", "NAME", "pcp, spcp: L (the default) or S"},
    [TOP] = {0, "top", "N", "completion: the N highest unobserved entries of each row"},
    [STEPS] = {0, "steps", "N", "hankel: how many samples of the model's response"},
    [QUIET] = OPTION_QUIET,
};

/* The two ends of an application. */
typedef struct {
    Operand data;
    const char *output; /* NULL for stdout */
    bool labelled;
} Ends;

static bool read_data(const Application *application, Arena *arena, Array *array) {
    const Ends *ends = application->context;
    return operand_read(&ends->data, true, arena, application->warnings, array);
}

static bool write_answer(const Application *application, const NamedMatrix *answer, Arena *arena) {
    const Ends *ends = application->context;
    NamedMatrix shown = {answer->name, answer->matrix, ends->labelled ? answer->legend : NULL};
    return ends->output ? write_matrix(ends->output, &shown, arena)
                        : write_rows(stdout, &shown, arena);
}

static bool find_ends(const Arguments *arguments, Arena *arena, Ends *ends) {
    const char *output = option_text(arguments, OUTPUT);
    *ends = (Ends){.output = output && strcmp(output, "-") != 0 ? output : NULL,
                   .labelled = option_text(arguments, LABELS)};
    if (arguments->operand_count == 1)
        return true;
    return operand_parse(arguments->operands[1], arena, &ends->data) &&
           (!ends->output || !path_same_file(ends->data.source.path, output) ||
            fail_input(arena->error, "%s is the input; give -o another file", output));
}

static bool apply(const Arguments *arguments, Arena *arena) {
    const char *folder = arguments->operands[0];
    const cJSON *summary = result_read_summary(folder, arena);
    Ends ends;
    if (!summary || !find_ends(arguments, arena, &ends))
        return false;
    Warnings warnings = {.arena = arena};
    Application application = {.result = {folder, summary},
                               .format = summary_format(summary),
                               .data = arguments->operand_count > 1 ? &ends.data.source : NULL,
                               .print = option_text(arguments, PRINT),
                               .warnings = &warnings,
                               .read = read_data,
                               .write = write_answer,
                               .context = &ends};
    Status status = summary_status(summary);
    if (status != STATUS_OPTIMAL &&
        !warnings_add(&warnings, "%s is not proved optimal: its status is %s", folder,
                      status_name(status)))
        return false;
    if (!option_integer(arguments, TOP, 1, MAX_DIMENSION, arena->error, &application.top) ||
        !option_integer(arguments, STEPS, 1, MAX_DIMENSION, arena->error, &application.steps) ||
        !apply_result(&application, arena))
        return false;
    message_warnings(NULL, &warnings);
    return true;
}

static ExitCode run(const Arguments *arguments, Arena *arena) {
    return apply(arguments, arena) ? EXIT_OK : report_failure(arena->error);
}

const Command COMMAND_APPLY = {
    .name = "apply",
    .operand = "RESULT",
    .optional_operand = "DATA",
    .summary = "use a result on new data",
    .description =
        "Use a result folder on new data, with no new solve. DATA is as for cat.\n\n"
        "bp: the predictions for new rows of A.\n"
        "completion: new rows, filled; with --top, each row's best unobserved entries, and without "
        "DATA those of M's own rows.\n"
        "pcp, spcp: L or S of new columns or frames.\n"
        "hankel: --steps samples of the model's response.\n"
        "sysid: the outputs simulated for new inputs.",
    .options = OPTIONS,
    .option_count = COUNT_OF(OPTIONS),
    .uses_blas = true,
    .run = run,
};
