/* falc apply: use a result on new data. */
#include "problem/apply.h"
#include "cli/destination.h"
#include "cli/messages.h"
#include "cli/operand.h"
#include "cli/problem_file.h"
#include "cli/result.h"
#include "io/path.h"

#include <string.h>

enum { PRINT = DESTINATION_OPTIONS, TOP, STEPS, QUIET };

static const Option OPTIONS[] = {
    OPTIONS_OF_DESTINATION,
    [PRINT] = {0, "print", "NAME", "pcp, spcp: L (the default) or S"},
    [TOP] = {0, "top", "N", "completion: the N highest unobserved entries of each row"},
    [STEPS] = {0, "steps", "N", "hankel: how many samples of the model's response"},
    [QUIET] = OPTION_QUIET,
};

/* The two ends of an application. */
typedef struct {
    Operand data;
    Destination destination;
} ApplyEnds;

static bool read_data(const Application *application, Arena *arena, Array *array) {
    const ApplyEnds *ends = application->context;
    return operand_read(&ends->data, true, arena, application->warnings, array);
}

/* An answer without a header is a list, whose ids are shown even without --labels. */
static bool write_answer(const Application *application, const NamedMatrix *answer, Arena *arena) {
    const ApplyEnds *ends = application->context;
    Destination to = ends->destination;
    to.without_header = answer->without_header && !to.labelled;
    to.labelled |= answer->without_header;
    Array array = {answer->matrix, .legend = answer->legend ? *answer->legend : (Legend){0}};
    return destination_write(&to, answer->name, array, arena);
}

static bool load_problem(const Application *application, Arena *arena, Problem *problem) {
    const StoredResult *result = &application->result;
    const char *path;
    Strings overrides = {0};
    Document document;
    if (!problem_file_recall(result->folder, arena, &path, &overrides))
        return false;
    if (!path_exists(path))
        return fail_input(arena->error,
                          "%s: its problem (%s) is not at hand; give the rows as DATA",
                          result->folder, strcmp(path, "-") == 0 ? "stdin" : path);
    if (!problem_file_read(path, overrides, arena, &document))
        return false;
    double index = apply_figure(application, "sweep.index", 1);
    Index step = (Index)fmin(fmax(index, 1), (double)result_step_count(&document)) - 1;
    return problem_load(&document, step, arena, problem);
}

static bool is_table(const char *path) {
    Format format = FORMAT_TSV;
    return !path || (format_from_path(path, &format) && format_is_table(format));
}

static bool apply(const Arguments *arguments, Arena *arena) {
    const char *folder = arguments->operands[0];
    const cJSON *summary = result_read_summary(folder, arena);
    bool has_data = arguments->operand_count > 1;
    const char *print = option_text(arguments, PRINT);
    ApplyEnds ends = {0};
    const Destination *to = &ends.destination;
    if (!summary || (has_data && !operand_parse(arguments->operands[1], arena, &ends.data)) ||
        !destination_parse(arguments, ends.data.source.path, print, arena->error,
                           &ends.destination))
        return false;
    Warnings warnings = {.arena = arena};
    Application application = {.result = {folder, summary},
                               .format = summary_format(summary),
                               .data = has_data ? &ends.data.source : NULL,
                               .print = print,
                               .video = to->is_video ? to->path : NULL,
                               .shading = to->shading,
                               .as_text = is_table(to->path),
                               .warnings = &warnings,
                               .read = read_data,
                               .write = write_answer,
                               .load = load_problem,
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
