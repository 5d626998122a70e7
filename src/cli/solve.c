/* falc solve: from the options to one job, or to a batch of them. */
#include "base/machine.h"
#include "cli/command.h"
#include "cli/messages.h"
#include "cli/problem_file.h"
#include "cli/solve/batch.h"
#include "cli/solve/sharing.h"
#include "io/path.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_WORKERS = 4096 };

enum {
    OUTPUT,
    FORMAT,
    KEEP,
    TOL,
    FEAS_TOL,
    MAX_ITER,
    TIME_LIMIT,
    SCHEDULE,
    METHOD,
    THREADS,
    SET,
    START,
    PRINT,
    LABELS,
    TRACE,
    JOBS,
    RESUME,
    SHARD,
    QUIET,
    VERBOSE,
};

static const Option OPTIONS[] = {
    [OUTPUT] = {'o', "output", "DIR",
                "the result folder (NAME.out beside NAME.json); with several problems, DIR/NAME"},
    [FORMAT] = {0, "format", "FORMAT",
                "mat, for one solution.mat (the default); or mtx, npy or csv, for a file a "
                "variable"},
    [KEEP] = {0, "keep", "WHAT",
              "all (the default), or summary for no variables, traces or subfolders"},
    [TOL] = {0, "tol", "GAP", "the relative duality gap to prove (1e-4)"},
    [FEAS_TOL] = {0, "feas-tol", "SHARE",
                  "the relative infeasibility allowed (the smaller of tol and 1e-6)"},
    [MAX_ITER] = {0, "max-iter", "N", "stop after N inner steps (100000)"},
    [TIME_LIMIT] = {0, "time-limit", "SECONDS", "stop after this long"},
    [SCHEDULE] = {0, "schedule", "NAME", "auto (the default) or paper"},
    [METHOD] = {0, "method", "NAME",
                "auto (the default), or falc for the augmented Lagrangian alone"},
    [THREADS] = {0, "threads", "N", "the threads of each solve"},
    [SET] = OPTION_SET,
    [START] = {0, "start", "DIR", "start from the result in DIR"},
    [PRINT] = {0, "print", "NAME", "print that variable as rows, in place of the summary"},
    [LABELS] = {0, "labels", NULL,
                "with --print and --format csv, put the names of the columns and rows before them"},
    [TRACE] = {0, "trace", "FILE",
               "write a row a step to FILE as it runs; - is stdout, in place of the summary"},
    [JOBS] = {'j', "jobs", "N",
              "solve N problems, or cells of a grid, at once, on one thread each; 0 is one a core"},
    [RESUME] =
        {0, "resume", NULL,
         "skip what is already solved with the same inputs, and go on with what was interrupted"},
    [SHARD] =
        {0, "shard", "I/N",
         "solve every Nth problem from the Ith, in sorted order; or every Nth cell of a lone grid"},
    [QUIET] = OPTION_QUIET,
    [VERBOSE] = {'v', "verbose", NULL, "the iteration log on stderr"},
};

/* The options that stand for a key of the problem file. */
static const char *const SOLVER_KEYS[] = {
    [TOL] = "tol",           [FEAS_TOL] = "feas_tol",
    [MAX_ITER] = "max_iter", [TIME_LIMIT] = "time_limit",
    [SCHEDULE] = "schedule", [METHOD] = "method",
    [THREADS] = "threads",
};

/* Tries the override on a problem known to be sound: the problem file's own rules then judge the
 * value, but the message names the option, and a batch gets it only once. */
static bool check_solver_option(Index option, const char *override, Arena *arena) {
    static const char sound[] = "{\"type\": \"pcp\", \"D\": [[1]]}";
    const char *origin = arena_format(arena, "--%s", OPTIONS[option].name);
    Document document;
    return origin && document_parse(sound, strlen(sound), origin, "", (Strings){&override, 1},
                                    arena, &document);
}

static bool read_overrides(const Arguments *arguments, Arena *arena, Strings *overrides) {
    if (!overrides_collect(arguments, SET, arena, overrides))
        return false;
    for (Index option = TOL; option < COUNT_OF(SOLVER_KEYS); option++) {
        const char *value = option_text(arguments, option);
        if (!value)
            continue;
        const char *override = arena_format(arena, "solver.%s=%s", SOLVER_KEYS[option], value);
        if (!overrides_add(overrides, override, arena) ||
            !check_solver_option(option, override, arena))
            return false;
    }
    return true;
}

static bool read_format(const char *text, Error *error, Format *format) {
    static const Format offered[] = {FORMAT_MAT, FORMAT_MTX, FORMAT_NPY, FORMAT_CSV};
    for (Index i = 0; i < COUNT_OF(offered); i++) {
        *format = offered[i];
        if (!text || strcasecmp(text, format_name(*format)) == 0)
            return true;
    }
    return fail_input(error, "--format: '%s' is not one of mat, mtx, npy and csv", text);
}

static bool read_keep(const char *text, Error *error, Request *request) {
    request->summary_only = text && strcasecmp(text, "summary") == 0;
    return !text || request->summary_only || strcasecmp(text, "all") == 0 ||
           fail_input(error, "--keep: '%s' is neither all nor summary", text);
}

static bool read_shard(const char *text, Error *error, Request *request) {
    if (!text)
        return true;
    char *end;
    Index first = strtoll(text, &end, 10), count = *end == '/' ? strtoll(end + 1, &end, 10) : 0;
    if (*end || first < 1 || first > count)
        return fail_input(error, "--shard: '%s' is not I/N with I from 1 to N, such as 2/8", text);
    request->shard = first - 1;
    request->shard_count = count;
    return true;
}

static bool check_combination(const Request *request, Error *error) {
    if (request->print && request->trace && strcmp(request->trace, "-") == 0)
        return fail_input(error, "--print and --trace - both need stdout; give --trace a file");
    if (request->print && request->summary_only)
        return fail_input(error, "--print needs the variables that --keep summary leaves out");
    if (request->is_batch && request->print)
        return fail_input(error, "--print takes one problem; after a batch, use 'falc cat' on "
                                 "each result");
    if (request->is_batch && request->trace)
        return fail_input(error, "--trace takes one problem; each result of a batch holds its own "
                                 "trace.tsv");
    return true;
}

static bool read_request(const Arguments *arguments, Arena *arena, Request *request) {
    *request = (Request){
        .output = option_text(arguments, OUTPUT),
        .start = option_text(arguments, START),
        .print = option_text(arguments, PRINT),
        .trace = option_text(arguments, TRACE),
        .workers = 1,
        .is_batch = arguments->operand_count > 1 || path_is_folder(arguments->operands[0]),
        .single_threaded = option_text(arguments, JOBS) && !option_text(arguments, THREADS),
        .labels = option_text(arguments, LABELS),
        .resume = option_text(arguments, RESUME),
        .verbose = option_text(arguments, VERBOSE),
    };
    if (!option_integer(arguments, JOBS, 0, MOST_WORKERS, arena->error, &request->workers))
        return false;
    if (request->workers == 0)
        request->workers = machine_cores();
    return read_format(option_text(arguments, FORMAT), arena->error, &request->format) &&
           read_keep(option_text(arguments, KEEP), arena->error, request) &&
           read_shard(option_text(arguments, SHARD), arena->error, request) &&
           sharing_adapt(arguments->operands[0], option_text(arguments, FORMAT), arena->error,
                         request) &&
           check_combination(request, arena->error) &&
           read_overrides(arguments, arena, &request->overrides);
}

static ExitCode run(const Arguments *arguments, Arena *arena) {
    Request request;
    if (!read_request(arguments, arena, &request))
        return report_failure(arena->error);
    if (request.is_batch)
        return batch_run(&request, arguments->operands, arguments->operand_count, arena);
    Job job = {.problem = arguments->operands[0], .output = request.output, .start = request.start};
    return job_run(&request, &job, stdout).code;
}

const Command COMMAND_SOLVE = {
    .name = "solve",
    .operand = "PROBLEM.json",
    .takes_several = true,
    .summary = "solve problems, and prove the answers",
    .description =
        "Solve each problem, write its result folder, and print its summary as JSON. A folder "
        "stands for the problem files below it, and - is stdin.\n\nExit status: 0 optimal; 1 a "
        "write error or no memory; 2 bad usage or input; 3 stopped without a proof; 4 infeasible "
        "or unbounded; 128 + N interrupted by signal N. A batch or a sweep exits with the highest.",
    .options = OPTIONS,
    .option_count = COUNT_OF(OPTIONS),
    .uses_blas = true,
    .run = run,
};
