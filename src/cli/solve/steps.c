#include "cli/solve/steps.h"

#include "base/machine.h"
#include "cli/messages.h"
#include "cli/result.h"
#include "cli/signals.h"
#include "cli/solve/progress.h"
#include "cli/solve/resume.h"
#include "cli/solve/store.h"
#include "cli/solve/trace.h"
#include "cli/ulimit.h"

#include <signal.h>

static bool load(const Run *run, RunStep *step) {
    const Document *document = &run->document;
    const Sweep *sweep = &document->sweep;
    step->name = arena_format(&step->arena, "%s%s%s", document->name, sweep->count ? ", " : "",
                              sweep_describe(sweep, step->index).text);
    step->folder =
        run_is_cell(run) ? "" : result_step_folder("", document, step->index, &step->arena);
    if (!step->name || !step->folder ||
        !problem_load(document, step->index, &step->arena, &step->problem))
        return false;
    int *threads = &step->problem.settings.threads;
    *threads = run->request->single_threaded ? 1 : ulimit_cap_threads(*threads);
    return store_foresee(run, step);
}

/* The result of --start; of a sweep's results, the first. It need not have a summary. */
static bool read_start(const Run *run, RunStep *step, Arena *scratch, Start *start) {
    const char *folder = result_first_step(run->job->start, &step->arena);
    if (!folder)
        return false;
    const cJSON *summary = result_read_summary(folder, scratch);
    if (summary)
        start->source = (StoredResult){folder, summary};
    return outputs_read_point(&step->problem, folder, READ_TO_START, &step->arena, &start->point) ||
           fail_at(step->arena.error, "--start");
}

/* Leaves *start zeroed for a cold start. The point of a step that had no optimum is no guide. */
static bool choose_start(const Run *run, const RunStep *previous, RunStep *step, Arena *scratch,
                         Start *start) {
    if (step->index == run->first)
        return !run->job->start || read_start(run, step, scratch, start);
    return exit_code_of_status(previous->solution.status) == EXIT_NO_OPTIMUM ||
           problem_carry_over(&step->problem, &previous->problem.model, &previous->solution.point,
                              &step->arena, &start->point);
}

static bool abandon(Run *run) {
    run->abandoned = true;
    return fail_system(run->arena->error, "%s: interrupted before the solve; nothing was written",
                       run->document.origin);
}

/* Until here a signal could simply end the program: there was nothing to save or to remove. */
static bool open_outputs(Run *run) {
    signals_defer();
    return store_begin(run) && trace_open(run) && (!signals_noted() || abandon(run));
}

static bool solve(Run *run, RunStep *step, const Start *start) {
    Problem *problem = &step->problem;
    Watcher watcher;
    if (run->end - run->first > 1 && !run->series && !(run->series = series_create(run->arena)))
        return false;
    problem->series = run->series;
    if (!watcher_start(run, step, &watcher))
        return false;
    Monitor monitor = {.report = watcher_report, .context = &watcher};
    bool solved = problem_solve(problem, start, &monitor, &step->arena, &step->solution);
    live_line_clear();
    if (!solved)
        return fail_at(step->arena.error, "%s", problem->origin);
    /* Whoever closed the pipe has seen enough, and did not ask to replace a result. */
    return signals_noted() != SIGPIPE || abandon(run);
}

static bool start_and_solve(Run *run, const RunStep *previous, RunStep *step) {
    Error ignored = {0};
    Arena scratch = arena_create(&ignored);
    Start start = {0};
    bool resumed = run->request->resume && resume_start(run, step, &scratch, &start);
    bool solved = (resumed || choose_start(run, previous, step, &scratch, &start)) &&
                  (step->index > run->first || open_outputs(run)) && solve(run, step, &start);
    arena_free(&scratch);
    return solved;
}

static bool run_step(Run *run, RunStep *previous, RunStep *step) {
    if (!load(run, step))
        return false;
    step->told.arena = &step->arena;
    if (!progress_tell_warnings(step, step->index == run->first && run_shows_warnings(run)))
        return false;
    if (!start_and_solve(run, previous, step))
        return false;
    arena_free(&previous->arena);
    run->spared =
        step->solution.status == STATUS_INTERRUPTED && resume_finds_proof(run, step->index);
    if (!store_step(run, step) || !progress_tell_warnings(step, run_shows_warnings(run)))
        return false;
    run->started = clock_seconds();
    return true;
}

/* A sweep's later value that cannot be loaded or written is found before any solve. */
static bool check_later_steps(const Run *run) {
    bool ok = true;
    for (Index i = run->first + 1; ok && i < run->end; i++) {
        RunStep step = {.index = i, .arena = arena_create(run->arena->error)};
        ok = load(run, &step);
        arena_free(&step.arena);
    }
    return ok;
}

bool steps_solve(Run *run) {
    Error *error = run->arena->error;
    RunStep steps[2] = {0}; /* in turn the current one and the one it starts from */
    bool ok = check_later_steps(run), interrupted = false;
    for (Index i = run->first; ok && !interrupted && i < run->end; i++) {
        RunStep *current = &steps[i % 2];
        *current = (RunStep){.index = i, .arena = arena_create(error)};
        ok = run_step(run, &steps[(i + 1) % 2], current);
        interrupted = current->solution.status == STATUS_INTERRUPTED;
    }
    arena_free(&steps[0].arena);
    arena_free(&steps[1].arena);
    return ok && store_commit(run);
}
