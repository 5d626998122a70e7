#include "methods/aim.h"

#include "base/vectorised.h"
#include "proof/tolerances.h"

/* The gap aims at TERM_TOLS times tol of the least term. That eases for a term above this share of
 * the objective, so that from ten times the share it asks no more than tol does. */
static const double FAINT_TERM = 1e-3;

/* A modest aim eases it up to ten times, as far as this: more would need double precision. */
static const double MODEST_TERM_GAP = 1e-4;

/* It also aims at this many times tol of what a matrix's typical lines add to the objective. */
static const double TYPICAL_TOLS = 100;

/* It keeps this far under tol, as `verify` may round differently. */
static const double MARGIN = 0.97;

double aim_zero_shortfall(const Certificate *c) {
    double width = fabs(c->objective - c->dual_bound);
    bool by_scale = 2 * c->gap * fmax(fabs(c->objective), fabs(c->dual_bound)) < width;
    return by_scale && c->resolution.negligible > 0 ? width / c->resolution.negligible : 0;
}

static double gap_or_residual(const Certificate *c) {
    return isnan(c->dual_bound) ? c->dual_residual : c->gap;
}

double aim_gap_shortfall(Aim aim, const Certificate *c) {
    const Resolution *r = &c->resolution;
    double tol = aim.settings->tol, of_term = TERM_TOLS * tol;
    if (aim.is_modest)
        of_term = clamp(MODEST_TERM_GAP, of_term, 10 * of_term);
    of_term *= fmax(1, r->size / (FAINT_TERM * fabs(c->objective)));
    if (r->typical_share > 0)
        tol = fmin(tol, fmax(TYPICAL_TOLS * r->typical_share * tol, LEAST_TERM_SHARE));
    return fmax(fmax(gap_or_residual(c) / (MARGIN * tol), aim_zero_shortfall(c)), r->gap / of_term);
}

double aim_miss_shortfall(Aim aim, const Certificate *c) {
    return fmax(c->infeasibility, c->resolution.miss.share / LINE_TOLS) / aim.settings->feas_tol;
}

double aim_shortfall(Aim aim, const Certificate *c) {
    if (!isfinite(gap_or_residual(c) + c->infeasibility + c->objective))
        return INFINITY;
    double shortfall = fmax(aim_gap_shortfall(aim, c), aim_miss_shortfall(aim, c));
    bool is_too_large = c->resolution.rounding > MOST_RESIDUAL_ROUNDING;
    return is_too_large ? fmax(shortfall, 1 / aim.settings->tol) : shortfall;
}

bool aim_is_met(Aim aim, const Certificate *c) {
    return certificate_holds(c, aim.settings) && aim_shortfall(aim, c) <= 1;
}

Index aim_last_step(Aim aim, Index steps) {
    return aim.is_modest ? 2 * steps + 30 : 3 * steps + 300;
}
