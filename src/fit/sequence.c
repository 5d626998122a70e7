#include "fit/sequence.h"

#include "base/machine.h"

#include <math.h>

void sequence_begin(Sequence *sequence) {
    sequence->started = clock_seconds();
    sequence->stop = STATUS_OPTIMAL;
}

static double seconds_spent(const Sequence *sequence) {
    return clock_seconds() - sequence->started;
}

double sequence_seconds_left(const Sequence *sequence) {
    return fmax(sequence->settings->time_limit - seconds_spent(sequence), 0);
}

static Index steps_left(const Sequence *sequence) {
    Index spent = sequence->limits_total_steps ? sequence->counts.iterations : 0;
    return sequence->settings->max_iter - spent;
}

bool sequence_continues(Sequence *sequence) {
    if (sequence->stop != STATUS_OPTIMAL)
        return false;
    if (sequence_seconds_left(sequence) == 0)
        sequence->stop = STATUS_TIME_LIMIT;
    else if (steps_left(sequence) <= 0)
        sequence->stop = STATUS_ITERATION_LIMIT;
    return sequence->stop == STATUS_OPTIMAL;
}

static Counts add_counts(Counts a, Counts b) {
    return (Counts){.outer_iterations = a.outer_iterations + b.outer_iterations,
                    .iterations = a.iterations + b.iterations,
                    .svds = a.svds + b.svds};
}

void sequence_report(Sequence *sequence, const Progress *progress) {
    const Monitor *monitor = sequence->monitor;
    Progress overall = *progress;
    overall.seconds = seconds_spent(sequence);
    if (monitor && !monitor->report(monitor->context, &overall))
        sequence->stop = STATUS_INTERRUPTED;
}

static bool report(void *context, const Progress *progress) {
    Sequence *sequence = context;
    Progress overall = *progress;
    overall.counts = add_counts(sequence->counts, progress->counts);
    sequence_report(sequence, &overall);
    return sequence->stop != STATUS_INTERRUPTED;
}

Monitor sequence_monitor(Sequence *sequence) {
    return (Monitor){.report = report, .context = sequence};
}

Settings sequence_settings_left(const Sequence *sequence, const Settings *settings) {
    Settings left = settings ? *settings : *sequence->settings;
    left.max_iter =
        sequence->stop == STATUS_OPTIMAL ? index_min(left.max_iter, steps_left(sequence)) : 0;
    left.time_limit = sequence_seconds_left(sequence);
    return left;
}

void sequence_add_solve(Sequence *sequence, const Solution *solution) {
    sequence->counts = add_counts(sequence->counts, solution->counts);
    for (Index k = 0; k < solution->methods.count; k++)
        method_names_add(&sequence->methods, solution->methods.names[k]);
    sequence->done++;
    /* The engine also stops when it foresees that the next step will not fit. */
    if (solution->status == STATUS_TIME_LIMIT && sequence->stop == STATUS_OPTIMAL)
        sequence->stop = STATUS_TIME_LIMIT;
    if (solution->status != STATUS_OPTIMAL)
        sequence_continues(sequence);
}

bool sequence_solve_in(Sequence *sequence, Series *series, const Model *model,
                       const Settings *settings, const Point *start, Arena *arena,
                       Solution *solution) {
    Settings left = sequence_settings_left(sequence, settings);
    Monitor monitor = sequence_monitor(sequence);
    if (!engine_solve_in(series, model, &left, start, &monitor, arena, solution))
        return false;
    sequence_add_solve(sequence, solution);
    return true;
}

bool sequence_solve(Sequence *sequence, const Model *model, const Settings *settings,
                    const Point *start, Arena *arena, Solution *solution) {
    return sequence_solve_in(sequence, sequence->series, model, settings, start, arena, solution);
}

bool sequence_count_step(Sequence *sequence) {
    if (!sequence_continues(sequence))
        return false;
    sequence->counts.iterations++;
    report(sequence, &(Progress){.lambda = NAN, .rank = -1, .figures = {NAN, NAN, NAN, NAN, NAN}});
    return sequence_continues(sequence);
}

void sequence_end(const Sequence *sequence, Solution *solution) {
    if (sequence->stop != STATUS_OPTIMAL)
        solution->status = sequence->stop;
    solution->counts = sequence->counts;
    solution->methods = sequence->methods;
    solution->seconds = seconds_spent(sequence);
    solution->settings.max_iter = sequence->settings->max_iter;
    solution->settings.time_limit = sequence->settings->time_limit;
}
