/* What a certificate and a status say. */
#include "engine/engine.h"

#include <math.h>

double certificate_shortfall(const Certificate *c, const Settings *settings) {
    double gap = isnan(c->dual_bound) ? c->dual_residual : c->gap;
    if (!isfinite(gap + c->infeasibility + c->objective))
        return INFINITY;
    return fmax(gap / settings->tol, c->infeasibility / settings->feas_tol);
}

bool certificate_holds(const Certificate *c, const Settings *settings) {
    bool by_residual = isnan(c->dual_bound) && !settings->require_bound;
    return isfinite(c->objective) && c->infeasibility <= settings->feas_tol &&
           (by_residual ? c->dual_residual : c->gap) <= settings->tol;
}

const char *status_name(Status status) {
    static const char *const NAMES[] = {
        [STATUS_OPTIMAL] = "optimal",         [STATUS_ITERATION_LIMIT] = "iteration_limit",
        [STATUS_TIME_LIMIT] = "time_limit",   [STATUS_UNCERTIFIED] = "uncertified",
        [STATUS_INFEASIBLE] = "infeasible",   [STATUS_UNBOUNDED] = "unbounded",
        [STATUS_INTERRUPTED] = "interrupted",
    };
    return NAMES[status];
}
