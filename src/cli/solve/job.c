#include "cli/solve/job.h"

#include "base/machine.h"
#include "base/ranks.h"
#include "cli/messages.h"
#include "cli/problem_file.h"
#include "cli/result.h"
#include "cli/solve/grid.h"
#include "cli/solve/resume.h"
#include "cli/solve/steps.h"
#include "cli/solve/summary.h"
#include "cli/solve/trace.h"
#include "cli/solve/verdict.h"
#include "cli/stream.h"
#include "problem/shares.h"
#include "problem/stored.h"

static bool prepare(Run *run) {
    const Job *job = run->job;
    Arena *arena = run->arena;
    if (!problem_file_read(job->problem, run->request->overrides, arena, &run->document) ||
        (ranks().launched && !document_share(&run->document, SHARES_HELD, arena->error)))
        return false;
    run->output =
        job->output ? job->output : result_default_folder(job->problem, &run->document, arena);
    /* Taken before the data is read: a file that changes meanwhile makes the result stale. */
    run->fingerprint = document_fingerprint(&run->document, arena);
    run->summaries = json_own(cJSON_CreateArray(), arena);
    return run->output && run->fingerprint && run->summaries;
}

/* Read back from the result, so a resumed job prints it too and a closed pipe loses nothing. */
static bool print_variable(const Run *run, const cJSON *summary, FILE *out) {
    Arena scratch = arena_create(run->arena->error);
    const Request *request = run->request;
    Array array;
    if (summary != run->summaries->child)
        fputs(BLOCK_SEPARATOR, out);
    bool printed = stored_read_array(json_string(summary, "output"), request->format,
                                     request->print, request->labels, &scratch, &array) &&
                   write_rows(out,
                              &(NamedMatrix){request->print, array.matrix,
                                             request->labels ? &array.legend : NULL},
                              &scratch);
    arena_free(&scratch);
    return printed;
}

static bool print_results(const Run *run, FILE *out) {
    const cJSON *summary;
    cJSON_ArrayForEach (summary, run->summaries) {
        if (run->request->print && !run->spared && !print_variable(run, summary, out))
            return false;
        if (!run->request->print && run->trace != stdout)
            json_print(summary, out);
    }
    return trace_finish(run) && stream_flush(out, "stdout", run->arena->error);
}

/* A problem that is no grid. */
static bool solve_whole(Run *run, FILE *out, Tally *tally) {
    if (run->request->shard > 0 && !run->request->is_batch) {
        message_line("nothing to do: the only problem belongs to shard 1");
        return true;
    }
    Error ignored = {0};
    Arena scratch = arena_create(&ignored);
    run->end = result_step_count(&run->document);
    if (run->document.sweep.count > 0)
        run->journal = journal_open(run->output, run->fingerprint, run->end, &scratch);
    bool resumed = run->request->resume && resume_find(run);
    bool done = (resumed ? trace_replay(run) : steps_solve(run)) && print_results(run, out) &&
                ranks_agree(true, run->arena->error);
    if (done)
        *tally = verdict_conclude(run, resumed);
    arena_free(&scratch);
    return done;
}

Tally job_run(const Request *request, const Job *job, FILE *out) {
    Error error = {0};
    Arena arena = arena_create(&error);
    Run run = {.request = request, .job = job, .arena = &arena, .started = clock_seconds()};
    Tally tally = {0};
    bool prepared = prepare(&run);
    if (!prepared || !(run.document.sweep.is_grid ? grid_solve(&run, out, &tally)
                                                  : solve_whole(&run, out, &tally)))
        tally = job_fail(request, job, prepared ? run.document.name : NULL, &error, out);
    if (run.abandoned)
        tally.code = exit_code_of_status(STATUS_INTERRUPTED);
    arena_free(&arena);
    return tally;
}

Tally job_fail(const Request *request, const Job *job, const char *name, const Error *error,
               FILE *out) {
    if (request->is_batch)
        summary_print_error(job->problem, name, error, out);
    return (Tally){.code = report_failure(error), .errors = 1};
}
