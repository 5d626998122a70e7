/* Several solves that the user sees as one, such as a path or a search for a penalty. They share
 * one clock, one count of steps and one monitor, so that the limits hold for all of them. */
#ifndef FALC_FIT_SEQUENCE_H
#define FALC_FIT_SEQUENCE_H

#include "engine/engine.h"

/* sequence_begin sets the fields from `started` on; the caller sets the others. */
typedef struct {
    const Settings *settings;
    /* Whether max_iter limits the sum of the steps. If not, it limits each solve: the default only
     * guards against one that never ends, and a sequence may have thousands. */
    bool limits_total_steps;
    Series *series;         /* of norms and factorisations; or NULL */
    const Monitor *monitor; /* or NULL */

    double started;
    Counts counts;       /* so far */
    MethodNames methods; /* likewise */
    Index done, planned; /* solves, for a progress bar; `planned` is 0 where it is not known */
    Status stop;         /* the limit or the interrupt that ended it; STATUS_OPTIMAL until then */
} Sequence;

void sequence_begin(Sequence *sequence);

/* Ask before each further solve. Once it is false, sequence->stop says why. */
bool sequence_continues(Sequence *sequence);

double sequence_seconds_left(const Sequence *sequence);

/* As engine_solve, within what is left of the limits. `settings` is NULL for the sequence's. */
bool sequence_solve(Sequence *sequence, const Model *model, const Settings *settings,
                    const Point *start, Arena *arena, Solution *solution);

/* The same in another series, or in none, for a model with other operators. */
bool sequence_solve_in(Sequence *sequence, Series *series, const Model *model,
                       const Settings *settings, const Point *start, Arena *arena,
                       Solution *solution);

/* Counts and reports one step of the caller's own work, unless the sequence has stopped. Returns
 * whether it continues. */
bool sequence_count_step(Sequence *sequence);

/* The parts of sequence_solve, for a caller that reaches the engine in another way. */
Settings sequence_settings_left(const Sequence *sequence, const Settings *settings);
Monitor sequence_monitor(Sequence *sequence);
void sequence_add_solve(Sequence *sequence, const Solution *solution);

/* Tells the monitor of a step with the counts given, and notes an interrupt. */
void sequence_report(Sequence *sequence, const Progress *progress);

/* Gives the solution that stands for them all the steps and the time of all, and the status of a
 * limit or an interrupt. */
void sequence_end(const Sequence *sequence, Solution *solution);

#endif
