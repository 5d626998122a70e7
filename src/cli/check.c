/* falc check: all that a solve does before its first step, and what it would do next. */
#include "base/machine.h"
#include "cli/escape.h"
#include "cli/graph.h"
#include "cli/messages.h"
#include "cli/problem_file.h"
#include "problem/formula/formula.h"

enum { DOT, SET, QUIET };

static const Option OPTIONS[] = {
    [DOT] = {0, "dot", NULL, "print the graph for Graphviz"},
    [SET] = OPTION_SET,
    [QUIET] = OPTION_QUIET,
};

static void print_formulas(const Formulas *formulas) {
    puts("formula");
    if (formulas->minimize)
        printf("  minimize    %s\n", formulas->minimize);
    for (Index i = 0; i < formulas->subject_to.count; i++)
        printf("  %-12s%s\n", i ? "" : "subject to", formulas->subject_to.items[i]);
    for (Index k = 0; k < formulas->data_count; k++)
        printf("  %-12s%s  " PRI_SHAPE "\n", k ? "" : "with data", formulas->data[k].name,
               SHAPE_SIDES(formulas->data[k].matrix.shape));
}

static void print_report(const Document *document, const Problem *problem, double bytes,
                         Arena *arena) {
    const Sweep *sweep = &document->sweep;
    Formulas formulas;
    if (!formula_print(&problem->model, document->tree, arena, &formulas))
        return;
    escape_write(problem->name, DIALECT_PLAIN, stdout);
    printf(": %s", problem->type);
    if (sweep->count) {
        printf(", at the first of %" PRI_INDEX " values of ", sweep->count);
        escape_write(sweep->title, DIALECT_PLAIN, stdout);
    }
    const char *path = problem_describe_path(problem, arena);
    if (path)
        printf(", %s", path);
    putchar('\n');
    print_formulas(&formulas);
    graph_write_text(&problem->model, stdout);
    puts("plan");
    for (Index i = 0; i < problem->explanation.line_count; i++) {
        fputs("  ", stdout);
        escape_write(problem->explanation.lines[i], DIALECT_PLAIN, stdout);
        putchar('\n');
    }
    printf("memory\n  %s beyond the data\n", byte_size(bytes).text);
}

/* Raises *bytes to what the hungriest of them needs. */
static bool load_later_steps(const Document *document, Error *error, double *bytes) {
    bool ok = true;
    for (Index k = 1; ok && k < sweep_sample_count(&document->sweep); k++) {
        Arena scratch = arena_create(error);
        Problem problem;
        ok = problem_load(document, sweep_sample(&document->sweep, k), &scratch, &problem);
        if (ok)
            *bytes = greater(*bytes, problem.explanation.bytes);
        arena_free(&scratch);
    }
    return ok;
}

static bool check(const Arguments *arguments, Arena *arena) {
    Strings overrides = {0};
    Document document;
    Problem problem;
    double bytes = 0;
    if (!overrides_collect(arguments, SET, arena, &overrides) ||
        !problem_file_read(arguments->operands[0], overrides, arena, &document) ||
        !load_later_steps(&document, arena->error, &bytes) ||
        !problem_load(&document, 0, arena, &problem) || !problem_explain(&problem, true, arena))
        return false;
    message_warnings(problem.name, &problem.warnings);
    if (option_text(arguments, DOT))
        graph_write_dot(&problem, stdout);
    else
        print_report(&document, &problem, greater(bytes, problem.explanation.bytes), arena);
    return !arena->exhausted;
}

static ExitCode run(const Arguments *arguments, Arena *arena) {
    return check(arguments, arena) ? EXIT_OK : report_failure(arena->error);
}

const Command COMMAND_CHECK = {
    .name = "check",
    .operand = "PROBLEM.json",
    .summary = "validate a problem; show its graph and memory",
    .description = "Validate a problem and load its data, without solving. Print it as a "
                   "formula, its operator graph, the fast paths that a solve would take, and the "
                   "memory it needs.",
    .options = OPTIONS,
    .option_count = COUNT_OF(OPTIONS),
    .uses_blas = true,
    .run = run,
};
