/* What a certificate and a status say. */
#include "engine/engine.h"

#include "engine/proof/tolerances.h"

#include <math.h>

static double deciding_gap(const Certificate *c) {
    return isnan(c->dual_bound) ? c->dual_residual : c->gap;
}

/* Of a gap that was judged against the data's scale. */
static double zero_shortfall(const Certificate *c) {
    double width = fabs(c->objective - c->dual_bound);
    bool by_scale = 2 * c->gap * fmax(fabs(c->objective), fabs(c->dual_bound)) < width;
    return by_scale && c->resolution.nothing > 0 ? width / c->resolution.nothing : 0;
}

double certificate_gap_shortfall(const Certificate *c, const Settings *settings) {
    double share = c->resolution.typical_share;
    double tol = share > 0 ? fmax(TYPICAL_AIM * share * settings->tol, LEAST_TERM_SHARE) : INFINITY;
    double ease = fmax(1, c->resolution.size / (FAINT_TERM * fabs(c->objective)));
    return fmax(fmax(deciding_gap(c) / fmin(tol, settings->tol), zero_shortfall(c)),
                c->resolution.gap / (ease * term_aim(settings->tol)));
}

double certificate_miss_shortfall(const Certificate *c, const Settings *settings) {
    return fmax(c->infeasibility / settings->feas_tol,
                c->resolution.miss.share / line_aim(settings->feas_tol));
}

double certificate_shortfall(const Certificate *c, const Settings *settings) {
    if (!isfinite(deciding_gap(c) + c->infeasibility + c->objective))
        return INFINITY;
    double shortfall =
        fmax(certificate_gap_shortfall(c, settings), certificate_miss_shortfall(c, settings));
    return c->resolution.blur > MOST_BLUR ? fmax(shortfall, 1 / settings->tol) : shortfall;
}

bool certificate_meets_tolerances(const Certificate *c, const Settings *settings) {
    bool by_residual = isnan(c->dual_bound) && !settings->require_bound;
    return isfinite(c->objective) && c->infeasibility <= settings->feas_tol &&
           (by_residual ? c->dual_residual : c->gap) <= settings->tol;
}

Unresolved certificate_unresolved(const Certificate *c, const Settings *settings) {
    const Resolution *r = &c->resolution;
    if (!(r->blur <= MOST_BLUR))
        return POINT_BLURRED;
    if (!(r->miss.share <= fmax(LINE_PROMISE, line_aim(settings->feas_tol))))
        return LINE_UNRESOLVED;
    return r->gap <= fmax(TERM_PROMISE, term_aim(settings->tol)) ? ALL_RESOLVED : TERM_UNRESOLVED;
}

bool certificate_holds(const Certificate *c, const Settings *settings) {
    return certificate_meets_tolerances(c, settings) &&
           certificate_unresolved(c, settings) == ALL_RESOLVED;
}

bool certificate_meets_aim(const Certificate *c, const Settings *settings) {
    return certificate_holds(c, settings) && !isnan(c->dual_bound) &&
           certificate_shortfall(c, settings) <= 1;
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
