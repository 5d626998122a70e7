/* The parts of a feasible point, each of which the judge wants resolved on its own scale: a small
 * term, a small column, or the fit beneath a gross outlier. */
#include "linalg/vector.h"
#include "model/form_point.h"
#include "proof/terms/probe.h"
#include "proof/tolerances.h"

#include <float.h>

/* A small optimum may yet be above 0. So a solve aims for a bound that shows it, or for residuals
 * of this many times tol of the data. That costs steps where the optimum is 0. */
static const double ZERO_AIM = 1e-9;

/* In spreads: data whose median lies further from 0 are on a level, for the solve's aim. */
static const double HIGH_LEVEL = 100;

static bool is_term(const Atom *a) {
    return !a->dropped && !atom_is_constraint(a);
}

/* The ||x|| that accounts for what varies in the data. A level, common or of each line, adds
 * nothing to it; nor does an outlier or a far bound. */
static double varying_point(const TermEvaluator *p) {
    double size = 0;
    for (Index i = 0; i < p->form->atom_count; i++) {
        double variation = p->winsor.data[i].variation;
        if (p->lines[i].rows)
            variation = fmin(variation, BETWEEN_LINES * p->lines[i].variation);
        size = fmax(size, (variation > 0 ? variation : p->data_scales[i]) / p->scales.gains[i]);
    }
    return fmin(size, p->scales.typical);
}

/* What term i would be if its argument were as large as the data suggest. A term that vanishes at
 * the optimum is resolved on this scale. */
double terms_natural_size(void *self, Index i) {
    TermEvaluator *p = self;
    double argument = p->winsor.data[i].variation;
    if (argument == 0 && scales_measure(p->form, &p->scales))
        argument = p->scales.gains[i] * varying_point(p);
    return atom_value_at_size(&p->form->atoms[i], argument);
}

/* The cost of the outliers that were moved in says nothing of the fit. */
static void discount_outliers(TermEvaluator *p) {
    const Form *form = p->form;
    for (Index i = 0; i < form->atom_count; i++) {
        const AtomData *d = &p->winsor.data[i];
        if (!d->gross)
            continue;
        Index term = d->variable == NONE ? i : form->variables[d->variable].own;
        p->values[term] =
            fmin(p->values[term], atom_value_at_size(&form->atoms[term], d->residual));
    }
}

/* The share of the objective that a typical entry of a constraint's matrix stands for. It is small
 * where a few lines are in far larger units than the rest. */
static double typical_share(const TermEvaluator *p) {
    double share = 1;
    for (Index i = 0; i < p->form->atom_count; i++) {
        const AtomData *d = &p->winsor.data[i];
        double count = (double)shape_size(p->form->atoms[i].f->shape);
        if (p->lines[i].rows)
            share = fmin(share, sqrt(count) * d->bulk.spread / d->variation);
    }
    return share;
}

/* The share of the objective that is not owed to a high level in a constraint's data. */
static double varying_share(TermEvaluator *p, double objective) {
    bool has_level = false;
    for (Index i = 0; i < p->form->atom_count; i++) {
        Bulk bulk = p->winsor.data[i].bulk;
        has_level |= !is_term(&p->form->atoms[i]) && cabs(bulk.median) > HIGH_LEVEL * bulk.spread;
    }
    double varying = 0;
    for (Index i = 0; has_level && i < p->form->atom_count; i++)
        varying += is_term(&p->form->atoms[i]) ? terms_natural_size(p, i) : 0;
    return varying > 0 ? varying / fabs(objective) : 1;
}

static double negligible_objective(const TermEvaluator *p) {
    double share = fmax(ZERO_AIM * p->settings->tol, OBJECTIVE_ROUNDING), sum = 0;
    for (Index i = 0; p->scales.gains && i < p->form->atom_count; i++)
        if (is_term(&p->form->atoms[i]))
            sum += atom_value_at_size(&p->form->atoms[i],
                                      share * p->scales.gains[i] * p->scales.typical);
    return sum;
}

/* Its objective less its bound. No outlier variable is under a decomposition. */
static double winsorised_width(TermEvaluator *p, const PointKind *kind, const Certificate *c) {
    const Winsor *w = &p->winsor;
    double bound = kind->bound_for(p, &w->point, w->atoms), objective = 0;
    terms_take_up(p, &w->point);
    for (Index i = 0; i < p->form->atom_count; i++)
        if (is_term(&w->atoms[i])) {
            if (w->atoms[i].traits.decomposition == NO_DECOMPOSITION)
                p->values[i] = kind->value(p, &w->point, &w->atoms[i]);
            objective += p->values[i];
        }
    double width = fabs(objective - (p->form->has_linear ? bound : fmax(bound, 0)));
    return isnan(c->dual_bound) ? fmax(width, c->dual_residual * fabs(objective)) : width;
}

/* Whether the point is too small for its rounding to reach this share of data that bear on it
 * directly. That spares a probe, and the products that find the gains. */
static bool is_modest(const TermEvaluator *p, const Point *point, double share) {
    double suggested = 0;
    for (Index i = 0; i < p->form->atom_count; i++)
        if (p->form->atoms[i].unit_rows && !p->form->atoms[i].function.kind->data_scale)
            suggested = fmax(suggested, p->data_scales[i]);
    return DBL_EPSILON * point_norm(p->form, point) < share * suggested;
}

/* About the norm of the rounding errors of K x. */
static double rounding_error(TermEvaluator *p, const Point *point, const Atom *a) {
    Arena scratch = arena_create(p->arena->error);
    Probe probe;
    double error = probe_create(p, point, a, &scratch, &probe)
                       ? DBL_EPSILON * vector_norm(a->size, probe_as_it_is(&probe))
                       : NAN;
    arena_free_scratch(&scratch, p->arena);
    return error;
}

/* Those beside the atom's data, or beside what the other data make of it. */
static double rounding_of(TermEvaluator *p, const Point *point, Index i) {
    const Atom *a = &p->form->atoms[i];
    double error = rounding_error(p, point, a);
    double size = a->offset ? vector_norm(a->size, p->winsor.atoms[i].offset) : 0;
    if (error > MOST_RESIDUAL_ROUNDING * size && scales_measure(p->form, &p->scales))
        size = fmax(size, p->scales.gains[i] * p->scales.point);
    return size > 0 ? error / size : 0;
}

/* Nothing cancels in a chain; nor in L + S, unless the objective grows with it. */
static bool may_cancel(const TermEvaluator *p, Index i) {
    const Atom *a = &p->form->atoms[i];
    return !a->dropped && a->chain.variable == NONE && p->winsor.data[i].variable == NONE;
}

bool terms_residuals_cancel(TermEvaluator *p, const Point *point) {
    if (is_modest(p, point, PROOF_ROUNDING))
        return false;
    for (Index i = 0; i < p->form->atom_count; i++)
        if (may_cancel(p, i) && p->data_scales[i] > 0 &&
            rounding_error(p, point, &p->form->atoms[i]) > PROOF_ROUNDING * p->data_scales[i])
            return true;
    return false;
}

static bool measure_atoms(TermEvaluator *p, const Point *point, Resolution *r) {
    bool may_round = !is_modest(p, point, MOST_RESIDUAL_ROUNDING / RESIDUAL_ROUNDING_MARGIN);
    for (Index i = 0; i < p->form->atom_count; i++) {
        const Atom *a = &p->winsor.atoms[i];
        if (may_round && may_cancel(p, i))
            r->rounding = fmax(r->rounding, rounding_of(p, point, i));
        if (!atom_is_constraint(a))
            continue;
        const PointKind *kind = terms_take_up(p, point);
        const double *residual = kind ? kind->residual(p, point, a) : NULL;
        if (!residual || !lines_measure_miss(p, point, i, residual, &r->miss))
            return false;
    }
    return !p->arena->exhausted;
}

/* A level in the data adds to the bound's rounding errors, but a winsorised bound has no outliers
 * in it. */
bool terms_break_down(void *self, const Point *point, const Certificate *c, Breakdown *parts) {
    TermEvaluator *p = self;
    Winsor *w = &p->winsor;
    *parts = (Breakdown){.term_count = p->form->atom_count,
                         .terms = p->values,
                         .width = isnan(c->dual_bound) ? c->dual_residual * fabs(c->objective)
                                                       : fabs(c->objective - c->dual_bound),
                         .magnitude = w->any_gross ? 0 : p->magnitude};
    const PointKind *kind = terms_take_up(p, point);
    if (!kind || (w->any_gross && !winsorise(p, point, WINSOR_REACH)))
        return false;
    if (w->any_gross)
        parts->width = winsorised_width(p, kind, c), point = &w->point;
    Resolution *r = &parts->rest;
    if (!measure_atoms(p, point, r))
        return false;
    for (Index i = 0; i < p->form->atom_count; i++)
        parts->total += is_term(&p->form->atoms[i]) ? fabs(p->values[i]) : 0;
    discount_outliers(p);
    r->typical_share = fmin(typical_share(p), varying_share(p, c->objective));
    r->negligible = negligible_objective(p);
    r->far_bound = p->scales.typical > 0 ? p->scales.point / p->scales.typical : 0;
    return !p->arena->exhausted;
}
