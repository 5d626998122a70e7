#include "proof/judge.h"

#include "base/vectorised.h"
#include "proof/tolerances.h"

/* Where squares can be fitted exactly, their multipliers are rounding errors, and the bound is the
 * square of one, of either sign. It then says nothing of the optimum's size. */
double judge_gap(double objective, double bound, const NaturalSizes *sizes, double tol) {
    double width = fabs(objective - bound), size = fmax(fabs(objective), fabs(bound));
    if (width > size / 2) {
        double natural = sizes->objective(sizes->context);
        if (bound <= PROOF_ROUNDING * PROOF_ROUNDING * natural)
            size = fmax(size, natural * fmax(ZERO_OPTIMUM_SHARE, OBJECTIVE_ROUNDING / tol));
    }
    return relative(width, size);
}

Certificate judge_sums(const Evidence *e, const NaturalSizes *sizes, double tol) {
    double bound = e->bound - e->error;
    if (bound > 0 && bound <= BOUND_MARGIN * e->magnitude)
        bound = 0;
    /* If no term is negative, zero multipliers prove a bound of 0. */
    bool zero_is_better = bound < 0 || e->objective == 0 ||
                          (isnan(bound) && judge_gap(e->objective, 0, sizes, tol) <= tol);
    if (!e->has_linear && zero_is_better)
        bound = 0;
    return (Certificate){.objective = e->objective,
                         .infeasibility = e->infeasibility,
                         .dual_bound = bound,
                         .gap = judge_gap(e->objective, bound, sizes, tol),
                         .dual_residual = e->dual_residual,
                         .condition = e->condition,
                         .nonzeros = e->nonzeros};
}

/* A term that is small at the optimum, or vanishes, is resolved on its natural size instead. */
Resolution judge_parts(const Breakdown *parts, const NaturalSizes *sizes, double tol) {
    Resolution r = parts->rest;
    r.size = INFINITY;
    for (Index i = 0; i < parts->term_count; i++) {
        double size = fabs(parts->terms[i]);
        if (parts->width > TERM_TOLS * tol * size)
            size = fmax(size, sizes->term(sizes->context, i));
        if (size > 0 && size < r.size)
            r.size = size, r.term = i;
    }
    double rounding = fmax(LEAST_TERM_SHARE * parts->total, OBJECTIVE_ROUNDING * parts->magnitude);
    r.lost_in_rounding = r.size < rounding;
    r.size = fmax(r.size, rounding);
    r.gap = parts->width / r.size;
    return r;
}

Certificate judge_pair(Certificate primal, const Certificate *dual, const NaturalSizes *sizes,
                       double tol) {
    primal.dual_bound = dual->dual_bound;
    primal.dual_residual = dual->dual_residual;
    primal.gap = judge_gap(primal.objective, primal.dual_bound, sizes, tol);
    if (primal.resolution.size > 0)
        primal.resolution.gap = fabs(primal.objective - primal.dual_bound) / primal.resolution.size;
    return primal;
}

bool certificate_meets_tolerances(const Certificate *c, const Settings *settings) {
    return isfinite(c->objective) && c->infeasibility <= settings->feas_tol &&
           c->gap <= settings->tol;
}

static bool meets_lines(const Certificate *c, const Settings *settings) {
    return c->resolution.miss.share <= fmax(LINE_PROMISE, LINE_TOLS * settings->feas_tol);
}

Unresolved certificate_unresolved(const Certificate *c, const Settings *settings) {
    const Resolution *r = &c->resolution;
    if (!(r->rounding <= MOST_RESIDUAL_ROUNDING))
        return POINT_TOO_LARGE;
    if (!meets_lines(c, settings))
        return LINE_UNRESOLVED;
    return r->gap <= fmax(TERM_PROMISE, TERM_TOLS * settings->tol) ? ALL_RESOLVED : TERM_UNRESOLVED;
}

bool certificate_holds(const Certificate *c, const Settings *settings) {
    return certificate_meets_tolerances(c, settings) &&
           certificate_unresolved(c, settings) == ALL_RESOLVED;
}

Status judge_optimal(const Certificate *c, const Settings *settings) {
    return certificate_holds(c, settings) ? STATUS_OPTIMAL : STATUS_UNCERTIFIED;
}

/* A feasible x would have 0 >= bound + <imbalance, x>, and so |x| >= bound / imbalance. */
Status judge_infeasible(const FarkasEvidence *e) {
    double bound = e->bound - e->error;
    bool is_positive = bound > RAY_MARGIN * e->magnitude;
    bool balances =
        e->imbalance * RAY_REACH * e->point <= bound || e->imbalance <= BALANCE_DISTANCE * e->size;
    return is_positive && balances ? STATUS_INFEASIBLE : STATUS_UNCERTIFIED;
}

Status judge_unbounded(const Certificate *from, const DescentEvidence *e,
                       const Settings *settings) {
    double fall = -e->slope / e->magnitude;
    bool descends = fall > RAY_MARGIN && e->opposed * RAY_REACH <= fall;
    bool is_feasible = from->infeasibility <= settings->feas_tol && meets_lines(from, settings);
    return descends && is_feasible && isnan(from->dual_bound) ? STATUS_UNBOUNDED
                                                              : STATUS_UNCERTIFIED;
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
