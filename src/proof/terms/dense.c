/* The sums over a point whose variables are all given entry by entry. */
#include "linalg/vector.h"
#include "proof/terms/evaluator.h"
#include "proof/tolerances.h"

#include <math.h>

static bool prepare(TermEvaluator *p) {
    if (p->image)
        return true;
    if (!duals_create(p->form, &p->scales, false, &p->duals))
        return false;
    /* The objective and the bound take turns, so they can share their memory; but a winsorised
     * problem needs both at once, and so does the charge for a cone. */
    Index largest = form_largest_atom(p->form);
    bool shares =
        largest <= p->duals.imbalance.size && !p->winsor.any_gross && !form_has_cone(p->form);
    p->image = shares ? p->duals.imbalance.all : arena_doubles(p->arena, largest);
    return p->image != NULL;
}

static const double *residual(TermEvaluator *p, const Point *point, const Atom *a) {
    if (atom_is_plain(a))
        return point->variables[a->chain.variable].dense.values;
    if (p->cancels && a->chain.variable == NONE) {
        Index i = 0;
        while (p->form->atoms[i].term != a->term)
            i++;
        const TwofoldMap *map = twofold_map_of(&p->duals.maps, i);
        if (map) {
            twofold_map_apply(map, p->views, a->offset, p->image);
            return p->image;
        }
    }
    linear_map_apply(a->map, p->views, p->image);
    if (a->offset)
        vector_combine(a->size, 1, p->image, -1, a->offset, p->image);
    return p->image;
}

static double value(TermEvaluator *p, const Point *point, const Atom *a) {
    return function_value(a->f, residual(p, point, a));
}

/* For multipliers inside their domains: the larger of their imbalance, the gap that they would
 * prove if they balanced, and what the imbalance at x takes from that. */
static double dual_residual(TermEvaluator *p, const Point *point, double objective) {
    Duals *duals = &p->duals;
    duals_confine(duals, duals->y, 0);
    double imbalance = duals_imbalance(duals, duals->y), drift = 0;
    for (Index j = 0; j < p->form->variable_count; j++)
        drift += vector_dot(p->form->variables[j].size, point->variables[j].dense.values,
                            duals->spare.of[j]);
    double bound = duals_value(duals, p->form->atoms).bound;
    double gap = greater(terms_gap(p, objective, bound), terms_gap(p, objective, bound + drift));
    return greater(imbalance == 0 ? 0 : imbalance / duals_size(duals, duals->y), gap);
}

/* Balancing may cancel the multipliers whole, and leave only their rounding errors. */
static double magnitude_as_given(const TermEvaluator *p) {
    double magnitude = 0;
    for (Index i = 0; i < p->form->atom_count; i++) {
        const Atom *a = &p->form->atoms[i];
        if (atom_keeps_dual(a) && a->offset)
            magnitude += vector_abs_dot(a->size, a->offset, p->duals.y[i]);
    }
    return magnitude;
}

/* A multiplier y that lies s outside a curved cone raises the bound by s |r| at an argument r.
 * Where the optimum is approached only as r grows, that reaches sqrt(s |y|) times the size of the
 * data. */
static double charge_for_stray(TermEvaluator *p, const Point *point, Index i, double stray) {
    const Atom *a = &p->form->atoms[i];
    double size = vector_abs_sum(a->size, residual(p, point, a));
    double typical = fmin(size, p->scales.gains[i] * p->scales.typical);
    return stray * size + 2 * sqrt(stray * vector_norm(a->size, p->duals.y[i])) * typical;
}

/* What the confirmation left unaccounted for can only be charged at this point's own size. */
static double unaccounted(TermEvaluator *p, const Point *point, const Confirmed *confirmed) {
    const Form *form = p->form;
    Duals *d = &p->duals;
    if (!confirmed->strays)
        return 0;
    double charge = 0, strays = 0;
    for (Index j = 0; confirmed->unbalanced && j < form->variable_count; j++)
        charge += vector_abs_dot(form->variables[j].size, point->variables[j].dense.values,
                                 confirmed->unbalanced + form_start_of(form, j));
    for (Index i = 0; i < form->atom_count; i++)
        strays += confirmed->strays[i];
    if (strays == 0 && charge == 0)
        return 0;
    if (!(duals_unaccounted(d, confirmed) <= UNACCOUNTED_IMBALANCE * duals_size(d, d->y)))
        return NAN;
    for (Index i = 0; i < form->atom_count; i++)
        if (confirmed->strays[i] > 0)
            charge += charge_for_stray(p, point, i, confirmed->strays[i]);
    return charge;
}

static void find_bound(TermEvaluator *p, const Point *point, Evidence *e) {
    Duals *d = &p->duals;
    duals_adopt(d, point->duals);
    d->is_infeasible = e->infeasibility > p->settings->feas_tol;
    double given = magnitude_as_given(p), share = duals_repair(d);
    Confirmed confirmed = {.value.bound = NAN};
    if (!isnan(share))
        confirmed = duals_confirm(d, e->objective, p->settings->tol);
    e->condition = d->condition;
    p->cancels |= d->condition > MODERATE_CONDITION || (confirmed.cancels && !d->is_rounded);
    e->error = confirmed.value.error + unaccounted(p, point, &confirmed);
    e->bound = confirmed.value.bound;
    d->wants_room |= confirmed.strays && e->error > p->settings->tol / 10 * fabs(e->bound);
    if (isnan(e->bound - e->error)) {
        e->dual_residual = dual_residual(p, point, e->objective);
        return;
    }
    e->dual_residual = share;
    p->magnitude = confirmed.value.magnitude;
    e->magnitude = fmax(p->magnitude, given);
}

/* A first proof, as `verify` makes, gets the room that a later one would. */
static void bound(TermEvaluator *p, const Point *point, Evidence *e) {
    bool wanted_room = p->duals.wants_room;
    find_bound(p, point, e);
    if (p->duals.wants_room && !wanted_room)
        find_bound(p, point, e);
}

static double bound_for(TermEvaluator *p, const Point *point, const Atom *atoms) {
    (void)point;
    return duals_value(&p->duals, atoms).bound;
}

const PointKind DENSE_POINT = {prepare, residual, value, bound, bound_for};
