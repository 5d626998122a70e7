#include "engine/proof/resolution.h"

#include "engine/proof/probe.h"
#include "engine/proof/tolerances.h"
#include "linalg/vector.h"
#include "model/form_point.h"

#include <float.h>

/* A small optimum may yet be above 0. So a solve aims for a bound that shows it, or for residuals
 * of this many times tol of the data. That costs steps where the optimum is 0. */
static const double ZERO_AIM = 1e-9;

static bool is_term(const Atom *a) {
    return !a->dropped && !atom_is_constraint(a);
}

/* The ||x|| that accounts for what varies in the data. A level, common or of each line, adds
 * nothing to it; nor does an outlier or a far bound. */
static double varying_point(const Prover *p) {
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
static double natural_size(Prover *p, Index i) {
    double argument = p->winsor.data[i].variation;
    if (argument == 0 && scales_measure(p->form, &p->scales))
        argument = p->scales.gains[i] * varying_point(p);
    return atom_value_at_size(&p->form->atoms[i], argument);
}

/* The cost of the outliers that were moved in says nothing of the fit. */
static void discount_outliers(Prover *p) {
    const Form *form = p->form;
    for (Index i = 0; i < form->atom_count; i++) {
        const AtomData *d = &p->winsor.data[i];
        if (!d->wild)
            continue;
        Index term = d->variable == NONE ? i : form->variables[d->variable].own;
        p->values[term] =
            fmin(p->values[term], atom_value_at_size(&form->atoms[term], d->residual));
    }
}

/* A term's natural size takes some products to find, and matters only if its value falls short. */
static void find_least_term(Prover *p, double width, Resolution *r) {
    double total = 0;
    for (Index i = 0; i < p->form->atom_count; i++)
        total += is_term(&p->form->atoms[i]) ? fabs(p->values[i]) : 0;
    discount_outliers(p);
    r->size = INFINITY;
    for (Index i = 0; i < p->form->atom_count; i++) {
        if (!is_term(&p->form->atoms[i]))
            continue;
        double size = fabs(p->values[i]);
        if (width > term_aim(p->tol) * size)
            size = fmax(size, natural_size(p, i));
        if (size > 0 && size < r->size)
            r->size = size, r->term = i;
    }
    /* A level in the data blurs the bound, but a tame twin's bound has no outliers in it. */
    double least =
        fmax(LEAST_TERM_SHARE * total, p->winsor.any_wild ? 0 : OBJECTIVE_ROUNDING * p->magnitude);
    r->lost_in_rounding = r->size < least;
    r->size = fmax(r->size, least);
    r->gap = width / r->size;
}

/* The share of the objective that a typical entry of a constraint's matrix stands for. It is small
 * where a few lines are in far larger units than the rest. */
static double typical_share(const Prover *p) {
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
static double varying_share(Prover *p, double objective) {
    bool has_level = false;
    for (Index i = 0; i < p->form->atom_count; i++) {
        Bulk bulk = p->winsor.data[i].bulk;
        has_level |= !is_term(&p->form->atoms[i]) && cabs(bulk.median) > TYPICAL_AIM * bulk.spread;
    }
    double varying = 0;
    for (Index i = 0; has_level && i < p->form->atom_count; i++)
        varying += is_term(&p->form->atoms[i]) ? natural_size(p, i) : 0;
    return varying > 0 ? varying / fabs(objective) : 1;
}

static double next_to_nothing(const Prover *p) {
    double share = fmax(ZERO_AIM * p->tol, OBJECTIVE_ROUNDING), sum = 0;
    for (Index i = 0; p->scales.gains && i < p->form->atom_count; i++)
        if (is_term(&p->form->atoms[i]))
            sum += atom_value_at_size(&p->form->atoms[i],
                                      share * p->scales.gains[i] * p->scales.typical);
    return sum;
}

/* Its objective less its bound. No outlier variable is under a decomposition. */
static double twin_width(Prover *p, const PointKind *kind, const Certificate *c) {
    const Winsor *w = &p->winsor;
    double bound = kind->rebound(p, &w->point, w->atoms), objective = 0;
    prover_take_up(p, &w->point);
    for (Index i = 0; i < p->form->atom_count; i++)
        if (is_term(&w->atoms[i])) {
            if (w->atoms[i].traits.decomposition == NO_DECOMPOSITION)
                p->values[i] = kind->value(p, &w->point, &w->atoms[i]);
            objective += p->values[i];
        }
    double width = fabs(objective - (p->form->has_linear ? bound : fmax(bound, 0)));
    return isnan(c->dual_bound) ? fmax(width, c->dual_residual * fabs(objective)) : width;
}

/* Whether the point is far too small to blur anything, beside data that bear on it directly. That
 * spares a probe, and the products that find the gains. */
static bool is_modest(const Prover *p, const Point *point) {
    static const double MARGIN = 1e-3; /* for the error of a gain's estimate */
    double suggested = 0;
    for (Index i = 0; i < p->form->atom_count; i++)
        if (p->form->atoms[i].unit_rows && !p->form->atoms[i].function.kind->data_scale)
            suggested = fmax(suggested, p->data_scales[i]);
    return DBL_EPSILON * point_norm(p->form, point) < MARGIN * MOST_BLUR * suggested;
}

/* The rounding errors of K x beside the atom's data, or beside what the other data make of it. */
static double blur_of(Prover *p, const Point *point, Index i) {
    const Atom *a = &p->form->atoms[i];
    Arena scratch = arena_create(p->arena->error);
    Probe probe;
    double error = probe_create(p, point, a, &scratch, &probe)
                       ? DBL_EPSILON * vector_norm(a->size, probe_as_it_is(&probe))
                       : NAN;
    arena_free_scratch(&scratch, p->arena);
    double size = a->offset ? vector_norm(a->size, p->winsor.atoms[i].offset) : 0;
    if (error > MOST_BLUR * size && scales_measure(p->form, &p->scales))
        size = fmax(size, p->scales.gains[i] * p->scales.point);
    return size > 0 ? error / size : 0;
}

/* Nothing cancels in a chain; nor in L + S, unless the objective grows with it. */
static bool may_cancel(const Prover *p, Index i) {
    const Atom *a = &p->form->atoms[i];
    return !a->dropped && a->chain.variable == NONE && p->winsor.data[i].variable == NONE;
}

static bool judge_atoms(Prover *p, const Point *point, Resolution *r) {
    bool may_blur = !is_modest(p, point);
    for (Index i = 0; i < p->form->atom_count; i++) {
        const Atom *a = &p->winsor.atoms[i];
        if (may_blur && may_cancel(p, i))
            r->blur = fmax(r->blur, blur_of(p, point, i));
        if (!atom_is_constraint(a))
            continue;
        const PointKind *kind = prover_take_up(p, point);
        const double *residual = kind ? kind->residual(p, point, a) : NULL;
        if (!residual || !lines_judge(p, point, i, residual, &r->miss))
            return false;
    }
    return !p->arena->exhausted;
}

bool resolution_measure(Prover *p, const Point *point, Certificate *c) {
    Resolution *r = &c->resolution;
    Winsor *w = &p->winsor;
    double width = isnan(c->dual_bound) ? c->dual_residual * fabs(c->objective)
                                        : fabs(c->objective - c->dual_bound);
    const PointKind *kind = prover_take_up(p, point);
    if (!kind || (w->any_wild && !winsorise(p, point, WINSOR_REACH)))
        return false;
    if (w->any_wild)
        width = twin_width(p, kind, c), point = &w->point;
    if (!judge_atoms(p, point, r))
        return false;
    find_least_term(p, width, r);
    r->typical_share = fmin(typical_share(p), varying_share(p, c->objective));
    r->nothing = next_to_nothing(p);
    r->far_bound = p->scales.typical > 0 ? p->scales.point / p->scales.typical : 0;
    return !p->arena->exhausted;
}
