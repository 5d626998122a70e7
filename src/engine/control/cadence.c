#include "engine/control/cadence.h"

enum {
    LEAST_INTERVAL = 20, /* steps between routine checks */
    INTERVAL_SHARE = 8,  /* later one in so many of all steps: time lost against time checking */
    COSTLY_SIDE = 400,   /* from which a wasted check costs more than a thorough step */
    MOST_FUTILE_CHECKS = 12,
};

/* Checks are costly where a step finds a few singular values of a block, and its value takes them
 * all. */
static Index least_interval(const State *state) {
    Index side = plan_spectral_side(&state->plan);
    return index_max(LEAST_INTERVAL, 3 * side / (state->context->rank + 100));
}

Cadence cadence_create(const State *state, double tol, Index steps) {
    return (Cadence){
        .promising = tol, .next_check = steps + least_interval(state), .gap_per_residual = 1};
}

bool cadence_is_due(const Cadence *c, Index steps, const Residuals *residuals) {
    bool regular = c->policy == CHECK_REGULARLY && steps + 1 >= c->next_check;
    bool overdue = c->overdue && steps + 1 >= c->overdue;
    return c->policy != CHECK_AT_END &&
           (residual_of(residuals) <= c->promising || regular || overdue);
}

/* What a single subspace step misses of a block stays in its multiplier, and spoils the bound.
 * More steps disturb the acceleration, so they are taken only before a costly check. */
bool cadence_wants_thorough_step(const Cadence *c, const State *state) {
    return c->policy == CHECK_REGULARLY && plan_spectral_side(&state->plan) >= COSTLY_SIDE;
}

/* A certificate is roughly proportional to the residual, so a failed one tells when to try again.
 * A residual may also be small by accident, and then never come back there. */
void cadence_postpone(Cadence *c, Index steps, const Residuals *residuals, double shortfall) {
    static const double HOPE = 1.2, LEAST_FALL = 0.8;
    c->promising = residual_of(residuals) * fmin(HOPE / shortfall, LEAST_FALL);
    c->overdue = 2 * steps + LEAST_INTERVAL;
}

bool cadence_plan(Cadence *c, const State *state, Index steps, const Residuals *residuals,
                  double gap, bool improved) {
    c->next_check = steps + index_max(least_interval(state), steps / INTERVAL_SHARE);
    if (residual_of(residuals) > 0 && gap > 0)
        c->gap_per_residual = gap / residual_of(residuals);
    c->futile_checks = residuals_at_rounding(residuals) && !improved ? c->futile_checks + 1 : 0;
    return c->futile_checks < MOST_FUTILE_CHECKS;
}
