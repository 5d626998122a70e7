#include "cli/solve/progress.h"

#include "base/vectorised.h"
#include "cli/messages.h"
#include "cli/result.h"
#include "cli/signals.h"
#include "cli/solve/trace.h"
#include "io/path.h"

#include <math.h>
#include <unistd.h>

typedef struct {
    char text[32];
} LogCell;

static LogCell figure(double value, int decimals) {
    LogCell cell = {"-"};
    if (!isnan(value))
        snprintf(cell.text, sizeof cell.text, "%.*e", decimals, value);
    return cell;
}

static LogCell rank_after(const char *label, Index rank) {
    LogCell cell = {""};
    if (rank >= 0)
        snprintf(cell.text, sizeof cell.text, "%s%" PRI_INDEX, label, rank);
    return cell;
}

/* The logs of workers mix, so there each line says whose it is. */
static const char *log_owner(const Watcher *watcher) {
    return watcher->run->request->is_batch || run_is_cell(watcher->run) ? watcher->step->name : "";
}

static void log_heading(const Watcher *watcher) {
    const Problem *problem = &watcher->step->problem;
    message_line("%s: %s, tol %g, feas_tol %g", watcher->step->name, problem->type,
                 problem->settings.tol, problem->settings.feas_tol);
    for (Index i = 0; i < problem->explanation.line_count; i++)
        message_line("  %s", problem->explanation.lines[i]);
    message_line("%7s %6s %16s %8s %8s %8s %8s %5s %8s", "step", "outer", "objective", "gap",
                 "infeas", "dual res", "lambda", "rank", "seconds");
}

/* Every step up to 100, every tenth up to 1000, and so on; and every one that was checked. */
static void log_step(const Watcher *watcher, const Progress *progress) {
    Index step = progress->counts.iterations, interval = 1;
    while (step / interval > 100)
        interval *= 10;
    if (step % interval != 0 && !progress->checked)
        return;
    const Certificate *figures = &progress->figures;
    const char *owner = log_owner(watcher);
    message_line("%7" PRI_INDEX " %6" PRI_INDEX " %16s %8s %8s %8s %8s %5s %8.3f%s%s%s", step,
                 progress->counts.outer_iterations, figure(figures->objective, 9).text,
                 figure(figures->gap, 1).text, figure(figures->infeasibility, 1).text,
                 figure(figures->dual_residual, 1).text, figure(progress->lambda, 1).text,
                 rank_after("", progress->rank).text, progress->seconds,
                 progress->checked ? " *" : "", *owner ? "  " : "", owner);
}

/* The digits that a relative figure has reached, over those it needs. */
static double share_of_digits(double value, double tolerance) {
    return value <= tolerance ? 1 : log(value) / log(lesser(tolerance, 0.5));
}

/* Of several solves, the share that is done. Of one, how near it is to its goal or its limit. */
static double share_of_work(const Problem *problem, const Progress *progress, double gap) {
    const Settings *settings = &problem->settings;
    if (problem->solves.planned > 0)
        return (double)problem->solves.done / (double)problem->solves.planned;
    double nearness = fmin(share_of_digits(gap, settings->tol),
                           share_of_digits(progress->figures.infeasibility, settings->feas_tol));
    return fmax(nearness, (double)progress->counts.iterations / (double)settings->max_iter);
}

static void show_bar(Watcher *watcher, const Progress *progress) {
    const Problem *problem = &watcher->step->problem;
    const Certificate *figures = &progress->figures;
    double gap = isnan(figures->gap) ? figures->dual_residual : figures->gap;
    double share = greater(share_of_work(problem, progress, gap),
                           progress->seconds / problem->settings.time_limit);
    watcher->share = fmin(fmax(watcher->share, share), 1);
    watcher->bar_due = progress->seconds + LIVE_LINE_SECONDS;
    live_line_show(watcher->share, "step %" PRI_INDEX "  gap %s%s%s  %.1f s  %s",
                   progress->counts.iterations, progress->checked ? "" : "~", figure(gap, 1).text,
                   rank_after("  rank ", progress->rank).text, progress->seconds,
                   watcher->step->name);
}

static bool open_stored_trace(const Run *run, RunStep *step, Watcher *watcher) {
    const char *file = path_join(step->folder, TRACE_FILE, &step->arena);
    watcher->stored_trace = file ? folder_open(run->folder, file) : NULL;
    if (watcher->stored_trace)
        fputs(TRACE_HEADER, watcher->stored_trace);
    return watcher->stored_trace != NULL;
}

bool watcher_start(const Run *run, RunStep *step, Watcher *watcher) {
    bool trace_on_screen = run->trace && isatty(fileno(run->trace));
    *watcher =
        (Watcher){.run = run, .step = step, .shows_bar = live_line_wanted() && !trace_on_screen};
    if (run_writes_variables(run) && !open_stored_trace(run, step, watcher))
        return false;
    if (run->trace && step->index > run->first)
        fputs(BLOCK_SEPARATOR, run->trace);
    if (run->request->verbose)
        log_heading(watcher);
    return true;
}

bool progress_tell_warnings(RunStep *step, bool aloud) {
    const Warnings *all = &step->problem.warnings;
    Warnings *told = &step->told;
    Index before = told->count;
    for (Index i = 0; i < all->count; i++)
        if (!warnings_add(told, "%s", all->texts[i]))
            return false;
    if (aloud && told->count > before)
        message_warnings(step->name,
                         &(Warnings){.texts = told->texts + before, .count = told->count - before});
    return true;
}

bool watcher_report(void *context, const Progress *progress) {
    Watcher *watcher = context;
    const Run *run = watcher->run;
    if (!progress_tell_warnings(watcher->step, run_shows_warnings(run)))
        return false;
    if (!progress)
        return !signals_noted();
    TraceRow row;
    if (watcher->stored_trace || run->trace)
        trace_format(progress, &row);
    if (watcher->stored_trace)
        fputs(row.text, watcher->stored_trace);
    if (run->trace) {
        fputs(row.text, run->trace);
        fflush(run->trace);
    }
    if (run->request->verbose)
        log_step(watcher, progress);
    if (watcher->shows_bar && progress->seconds >= watcher->bar_due)
        show_bar(watcher, progress);
    return !signals_noted();
}
