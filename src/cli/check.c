/* falc check: all that a solve does before its first step, and what it would do next. */
#include "base/machine.h"
#include "cli/escape.h"
#include "cli/graph.h"
#include "cli/messages.h"
#include "cli/problem_file.h"

enum { DOT, SET, QUIET };

static const Option OPTIONS[] = {
    [DOT] = {0, "dot", NULL, "print the graph for Graphviz"},
    [SET] = OPTION_SET,
    [QUIET] = OPTION_QUIET,
};

static void print_report(const Problem *problem, const Sweep *sweep, double bytes, Arena *arena) {
    escape_write(problem->name, DIALECT_PLAIN, stdout);
    printf(": %s", problem->type);
    if (sweep->count) {
        printf(", at the first of %" PRI_INDEX " values of ", sweep->count);
        escape_write(sweep->key, DIALECT_PLAIN, stdout);
    }
    const char *path = problem_describe_path(problem, arena);
    if (path)
        printf(", %s", path);
    putchar('\n');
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
    for (Index step = 1; ok && step < document->sweep.count; step++) {
        Arena scratch = arena_create(error);
        Problem problem;
        ok = problem_load(document, step, &scratch, &problem);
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
        print_report(&problem, &document.sweep, greater(bytes, problem.explanation.bytes), arena);
    return !arena->exhausted;
}

static ExitCode run(const Arguments *arguments, Arena *arena) {
    return check(arguments, arena) ? EXIT_OK : report_failure(arena->error);
}

const Command COMMAND_CHECK = {
    .name = "check",
    .operand = "PROBLEM.json",
    .summary = "validate a problem; show its graph and memory",
    .description = "Validate a problem and load its data, without solving. Print its operator "
                   "graph, the fast paths that a solve would take, and the memory it needs.",
    .options = OPTIONS,
    .option_count = COUNT_OF(OPTIONS),
    .uses_blas = true,
    .run = run,
};
