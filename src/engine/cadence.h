/* When a proof is worth its cost: once a method's own estimate promises success, and at growing
 * intervals if it asks for those. */
#ifndef FALC_ENGINE_CADENCE_H
#define FALC_ENGINE_CADENCE_H

#include "methods/method.h"

typedef struct {
    double promising;    /* the distance at which the next check is due */
    Index last_check;    /* its step */
    Index overdue;       /* once a check has failed, the step of the next at any distance; or 0 */
    Index futile_checks; /* in a row, with steps at rounding level */
    bool follows;        /* a check follows the next step, and the method has been told */
} Cadence;

static inline Cadence cadence_create(Index steps) {
    return (Cadence){.promising = 1, .last_check = steps};
}

/* Whether to check the step that has just been counted. */
bool cadence_is_due(Cadence *cadence, Index steps, const StepReport *report);

/* After a check, or a method's own test, that fell short by this factor. */
void cadence_postpone(Cadence *cadence, Index steps, const StepReport *report, double shortfall);

/* After a check that failed: whether the checks have stopped improving at rounding level. */
bool cadence_is_futile(Cadence *cadence, const StepReport *report, bool improved);

#endif
