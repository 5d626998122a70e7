#include "cli/solve/grid.h"

#include "base/machine.h"
#include "base/ranks.h"
#include "cli/messages.h"
#include "cli/result.h"
#include "cli/signals.h"
#include "cli/solve/grid_folder.h"
#include "cli/solve/pool.h"
#include "cli/solve/resume.h"
#include "cli/solve/steps.h"
#include "cli/solve/verdict.h"
#include "cli/stream.h"
#include "io/path.h"
#include "linalg/blas.h"

#include <malloc.h>
#include <string.h>

/* Summaries wait for the journal until this time or size is reached, so that many small cells share
 * one turn at its lock. */
#define APPEND_SECONDS 0.5
enum { APPEND_BYTES = 1 << 17 };

enum { CELLS_AT_ONCE = 8 };

typedef struct {
    Run run;             /* what the cells have in common */
    Index first, stride; /* this shard's cells are first, first + stride, ... */
    MemoryStream *waiting;
    double append_due;
} Shard;

/* The summary of a cell that failed. */
static bool print_error(const Run *run, Index cell, const Error *error, FILE *out) {
    cJSON *line = cJSON_CreateObject();
    bool built = cJSON_AddNumberToObject(line, "version", FORMAT_VERSION) &&
                 cJSON_AddStringToObject(line, "name", run->document.name) &&
                 cJSON_AddStringToObject(line, "status", "error") &&
                 cJSON_AddStringToObject(line, "error", error->message) &&
                 cJSON_AddStringToObject(line, "problem", run->job->problem) &&
                 summary_add_sweep(line, &run->document.sweep, cell) &&
                 cJSON_AddStringToObject(line, "fingerprint", run->fingerprint);
    if (built)
        json_write(line, false, out);
    cJSON_Delete(line);
    return built;
}

static Tally fail_cell(void *context, Index task, Error *error, FILE *out) {
    const Shard *shard = context;
    Index cell = shard->first + task * shard->stride;
    if (!print_error(&shard->run, cell, error, out))
        message_error("out of memory: cell %" PRI_INDEX " has no row", cell + 1);
    error_prefix(error, "cell %" PRI_INDEX " (%s)", cell + 1,
                 sweep_describe(&shard->run.document.sweep, cell).text);
    return (Tally){.code = report_failure(error), .errors = 1};
}

static Tally solve_cell(void *context, Index task, FILE *out) {
    Shard *shard = context;
    Error *error = shard->run.arena->error;
    Arena arena = arena_create(error);
    Run run = shard->run;
    run.arena = &arena;
    run.first = shard->first + task * shard->stride;
    run.end = run.first + 1;
    run.started = clock_seconds();
    run.summaries = json_own(cJSON_CreateArray(), &arena);
    bool resumed = run.summaries && run.request->resume && resume_find(&run);
    Tally tally = {.code = exit_code_of_status(STATUS_INTERRUPTED)};
    if (resumed || (run.summaries && steps_solve(&run))) {
        json_write(run.summaries->child, false, out);
        tally = verdict_conclude(&run, resumed);
    } else if (!run.abandoned) {
        tally = fail_cell(shard, task, error, out);
        shard->run.series = NULL; /* the failure may have left it half made */
    }
    arena_free(&arena);
    *error = (Error){0};
    return tally;
}

static void append_waiting(Shard *shard) {
    const char *lines = memory_stream_text(shard->waiting);
    if (lines && *lines) {
        grid_folder_append(&shard->run, lines);
        memset(shard->waiting->text, 0, (size_t)shard->waiting->length);
        shard->waiting->length = 0;
    }
    shard->append_due = clock_seconds() + APPEND_SECONDS;
}

static void record(void *context, const char *printed) {
    Shard *shard = context;
    fputs(printed, shard->waiting->stream);
    if (shard->waiting->length >= APPEND_BYTES || clock_seconds() >= shard->append_due)
        append_waiting(shard);
}

/* The cells did not wait for the disk. One wait makes up for that. */
static void finish(void *context, Index begun) {
    Shard *shard = context;
    const Run *run = &shard->run;
    append_waiting(shard);
    if (grid_folder_tabulate(run) && begun > 0 && !run->request->summary_only)
        folder_sync(run->output, run->arena->error);
}

static bool check_request(const Run *run) {
    const Request *request = run->request;
    const char *obstacle =
        ranks().launched ? "falc-mpi cannot share one; spread its cells with falc solve --shard"
        : request->print ? "--print takes one solve; use 'falc cat' on a cell's folder"
        : request->trace ? "--trace takes one solve; each cell's folder holds its own trace.tsv"
                         : NULL;
    return !obstacle ||
           fail_input(run->arena->error, "%s is a grid, and %s", run->document.origin, obstacle);
}

/* The cells read it only after the result folder has been replaced. */
static bool check_start(const Run *run) {
    const char *start = run->job->start;
    if (!start)
        return true;
    const char *above = path_join(start, "..", run->arena);
    if (!path_is_folder(start))
        return fail_input(run->arena->error, "--start: %s is no result folder", start);
    return above &&
           ((!path_same_file(start, run->output) && !path_same_file(above, run->output)) ||
            fail_input(
                run->arena->error,
                "--start: the grid would replace %s; give -o another folder, or use --resume",
                start));
}

/* Bad data fails every cell, and must not cost an earlier result. This also reads the data once for
 * all workers. */
static bool some_cell_loads(const Run *run) {
    const Sweep *sweep = &run->document.sweep;
    Error *error = run->arena->error, first = {0};
    for (Index k = 0; k < sweep_sample_count(sweep); k++) {
        Arena scratch = arena_create(error);
        Problem problem;
        bool loaded = problem_load(&run->document, sweep_sample(sweep, k), &scratch, &problem);
        if (loaded && !run->document.is_generated)
            message_warnings(problem.name, &problem.warnings);
        arena_free(&scratch);
        if (loaded || error->kind == ERROR_SYSTEM)
            return loaded;
        if (k == 0)
            first = *error;
        *error = (Error){0};
    }
    *error = first;
    return false;
}

/* On one thread: an OpenMP build of BLAS hangs in a forked child if its threads ran before. */
static bool load_before_fork(const Run *run) {
    int threads = blas_info().threads;
    blas_set_threads(1);
    bool loaded = some_cell_loads(run);
    blas_set_threads(threads);
    return loaded;
}

/* Else each small cell returns its pages to the system, and the next spends a sixth of its time on
 * getting them back. */
static void keep_freed_memory(void) {
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 32 << 20);
}

bool grid_solve(const Run *run, FILE *out, Tally *tally) {
    /* The workers and the shards of a batch are for its problems. */
    Request request = *run->request;
    if (request.is_batch) {
        request.workers = 1;
        request.shard = request.shard_count = 0;
    }
    Index cells = run->document.sweep.count;
    Shard shard = {.run = *run,
                   .first = request.shard,
                   .stride = index_min(index_max(request.shard_count, 1), cells),
                   .waiting = memory_stream_open(run->arena)};
    bool shares_data = !run->document.is_generated;
    if (!shard.waiting || (shares_data && !(shard.run.series = series_create(run->arena))) ||
        !check_request(run) || !check_start(run) || !load_before_fork(run))
        return false;
    signals_defer();
    if (!grid_folder_open(run) ||
        (request.resume &&
         !(shard.run.journal = journal_open(run->output, run->fingerprint, cells, run->arena))))
        return false;
    Index count = shard.first < cells ? 1 + (cells - 1 - shard.first) / shard.stride : 0;
    Tasks tasks = {"cell", count, CELLS_AT_ONCE, &shard, solve_cell, fail_cell, record, finish};
    keep_freed_memory();
    *tally = pool_run(&tasks, &request, out, run->arena);
    return true;
}
