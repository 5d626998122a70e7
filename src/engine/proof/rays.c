#include "engine/proof/rays.h"

#include "engine/proof/tolerances.h"
#include "linalg/vector.h"
#include "model/form_point.h"

#include <math.h>

enum { TIDYING_ROUNDS = 8 };

/* One set can be met if its operator is onto. */
bool may_be_infeasible(const Form *form, Arena *arena) {
    Index *outliers = form_outliers(form, arena), constraints = 0;
    bool onto = true;
    for (Index i = 0; outliers && i < form->atom_count; i++)
        if (atom_is_constraint(&form->atoms[i])) {
            constraints++;
            onto &= outliers[i] != NONE || form->atoms[i].unit_rows;
        }
    arena_release(arena, outliers);
    return constraints > 1 || !onto;
}

static bool copy_ray(Prover *p, const Matrix *multipliers) {
    const Form *form = p->form;
    if (!p->ray.duals &&
        !(point_create(form, p->arena, &p->ray) && point_add_duals(form, p->arena, &p->ray) &&
          duals_create(form, &p->scales, true, &p->farkas)))
        return false;
    for (Index i = 0; i < form->atom_count; i++) {
        double *y = p->ray.duals[i].values;
        if (y && p->farkas.active[i] && multipliers[i].values)
            vector_copy(form->atoms[i].size, multipliers[i].values, y);
        else if (y)
            vector_fill(form->atoms[i].size, 0, y);
    }
    return true;
}

/* For a feasible x the bound is at most -<imbalance, x>. */
Matrix *prove_infeasible_within(Prover *p, const Matrix *multipliers, Index steps) {
    Duals *d = &p->farkas;
    if (!may_be_infeasible(p->form, p->arena) || p->arena->exhausted || !copy_ray(p, multipliers))
        return NULL;
    d->allowance = steps;
    duals_adopt(d, p->ray.duals);
    duals_balance(d);
    for (int round = 0; round < TIDYING_ROUNDS; round++) {
        duals_confine(d, d->y, 0);
        DualValue value = duals_value(d, p->form->atoms);
        double imbalance = duals_imbalance(d, d->y), size = duals_size(d, d->y);
        if (!(value.bound > RAY_MARGIN * fmax(value.magnitude, size * p->scales.point)))
            return NULL;
        if (imbalance * RAY_REACH * p->scales.point <= value.bound ||
            imbalance <= BALANCE_AIM * size)
            return p->ray.duals;
        if (!duals_project(d, d->y))
            return NULL;
    }
    return NULL;
}

Matrix *prove_infeasible(Prover *p, const Matrix *multipliers) {
    return prove_infeasible_within(p, multipliers, INT64_MAX);
}

/* Far out, a function with a bounded slope grows by its recession; a set or a square allows only
 * directions that its multipliers cannot oppose. */
bool prove_descent(Prover *p, double *const *direction) {
    const Form *form = p->form;
    if (!DENSE_POINT.prepare(p) || !scales_measure(form, &p->scales))
        return false;
    double slope = 0, magnitude = 0, opposed = 0, length = 0;
    for (Index j = 0; j < form->variable_count; j++)
        length = hypot(length, vector_norm(form->variables[j].size, direction[j]));
    for (Index i = 0; i < form->atom_count; i++) {
        const Atom *a = &form->atoms[i];
        if (a->dropped)
            continue;
        double *image = p->image, *allowed = p->duals.scratch, gain = p->scales.gains[i];
        linear_map_apply(a->map, direction, image);
        if (a->traits.domain == DOMAIN_BOUNDED || atom_is_linear(a)) {
            slope += function_recession(a->f, image);
            if (atom_is_linear(a))
                magnitude += vector_norm(a->size, p->duals.y[i]) * gain * length;
        } else {
            function_dual_overshoot(a->f, image, 0, allowed);
            opposed += vector_distance(a->size, image, allowed) / gain;
        }
    }
    return slope < -RAY_MARGIN * magnitude && opposed * RAY_REACH <= length * -slope / magnitude;
}
