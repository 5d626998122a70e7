/* When a certificate is worth its cost: once the residuals promise success, and in a long phase at
 * growing intervals too. */
#ifndef FALC_ENGINE_CONTROL_CADENCE_H
#define FALC_ENGINE_CONTROL_CADENCE_H

#include "engine/state.h"

typedef enum {
    CHECK_WHEN_PROMISING, /* for a short phase that only improves, and whose zeros are exact */
    CHECK_REGULARLY,      /* also at growing intervals, keeping the best point */
    CHECK_AT_END,
} CheckPolicy;

typedef struct {
    CheckPolicy policy;
    double promising; /* the residual at which the next check is due */
    Index next_check; /* or the step */
    Index overdue;    /* once a check has failed, the step of the next whatever the policy; or 0 */
    double gap_per_residual;
    Index futile_checks; /* in a row, with residuals at rounding level */
} Cadence;

/* The one figure by which a step promises success. */
static inline double residual_of(const Residuals *residuals) {
    return fmin(fmax(residuals->primal, residuals->dual), 1);
}

#define RESIDUAL_ROUNDING 1e-14 /* steps do not bring a relative residual under this */

static inline bool residuals_at_rounding(const Residuals *residuals) {
    return !(fmin(residuals->primal, residuals->dual) > RESIDUAL_ROUNDING);
}

Cadence cadence_create(const State *state, double tol, Index steps);

/* Whether the step after so many should be checked. */
bool cadence_is_due(const Cadence *cadence, Index steps, const Residuals *residuals);

/* Whether the step before a check should shrink more thoroughly than the others. */
bool cadence_wants_thorough_step(const Cadence *cadence, const State *state);

/* After a check, or half of one, that fell short by this factor. */
void cadence_postpone(Cadence *cadence, Index steps, const Residuals *residuals, double shortfall);

/* After a whole check that failed. False once the checks have stopped improving at rounding. */
bool cadence_plan(Cadence *cadence, const State *state, Index steps, const Residuals *residuals,
                  double gap, bool improved);

#endif
