/* The proof of a point whose variables are all given entry by entry. */
#include "engine/proof/prover.h"
#include "engine/proof/tolerances.h"
#include "linalg/vector.h"

#include <math.h>

static bool prepare(Prover *p) {
    if (p->image)
        return true;
    if (!duals_create(p->form, &p->scales, false, &p->duals))
        return false;
    /* The two halves of the certificate take turns, so they can share their memory; but a tame twin
     * needs both at once. */
    Index largest = p->duals.scratch_size;
    bool shares = largest <= p->duals.imbalance.size && !p->winsor.any_wild;
    p->image = shares ? p->duals.imbalance.all : arena_doubles(p->arena, largest);
    return p->image != NULL;
}

static const double *residual(Prover *p, const Point *point, const Atom *a) {
    if (atom_is_plain(a))
        return point->variables[a->chain.variable].dense.values;
    linear_map_apply(a->map, p->views, p->image);
    if (a->offset)
        vector_combine(a->size, 1, p->image, -1, a->offset, p->image);
    return p->image;
}

static double value(Prover *p, const Point *point, const Atom *a) {
    return function_value(a->f, residual(p, point, a));
}

/* For multipliers inside their domains: the larger of their imbalance, the gap that they would
 * prove if they balanced, and what the imbalance at x takes from that. */
static double dual_residual(Prover *p, const Point *point, double objective) {
    Duals *duals = &p->duals;
    duals_confine(duals, duals->y, 0);
    double imbalance = duals_imbalance(duals, duals->y), drift = 0;
    for (Index j = 0; j < p->form->variable_count; j++)
        drift += vector_dot(p->form->variables[j].size, point->variables[j].dense.values,
                            duals->spare.of[j]);
    double bound = duals_value(duals, p->form->atoms).bound;
    double gap = greater(prover_gap(p, objective, bound), prover_gap(p, objective, bound + drift));
    return greater(imbalance == 0 ? 0 : imbalance / duals_size(duals, duals->y), gap);
}

/* Balancing may cancel the multipliers whole, and leave only their rounding errors. */
static double magnitude_as_given(const Prover *p) {
    double magnitude = 0;
    for (Index i = 0; i < p->form->atom_count; i++) {
        const Atom *a = &p->form->atoms[i];
        if (atom_keeps_dual(a) && a->offset)
            magnitude += vector_abs_dot(a->size, a->offset, p->duals.y[i]);
    }
    return magnitude;
}

static void bound(Prover *p, const Point *point, Certificate *c) {
    duals_adopt(&p->duals, point->duals);
    double given = magnitude_as_given(p);
    c->dual_residual = duals_make_feasible(&p->duals, &p->anchor);
    if (isnan(c->dual_residual)) {
        c->dual_bound = NAN;
        p->magnitude = 0;
        c->dual_residual = dual_residual(p, point, c->objective);
        return;
    }
    DualValue value = duals_value(&p->duals, p->form->atoms);
    p->magnitude = value.magnitude;
    bool is_cancellation =
        value.bound > 0 && value.bound <= BOUND_MARGIN * fmax(value.magnitude, given);
    c->dual_bound = is_cancellation ? 0 : value.bound;
}

static double rebound(Prover *p, const Point *point, const Atom *atoms) {
    (void)point;
    return duals_value(&p->duals, atoms).bound;
}

const PointKind DENSE_POINT = {prepare, residual, value, bound, rebound};
