#include "engine/proof/rays.h"

#include "linalg/vector.h"

#include <math.h>

enum { TIDYING_ROUNDS = 8 };
static const double REACH = 1e9, ROUNDING = 1e-11;

bool may_be_infeasible(const Layout *layout) {
    Index constraints = 0;
    bool onto = true;
    for (Index i = 0; i < layout->model->term_count; i++) {
        const TermLayout *t = &layout->terms[i];
        if (!term_is_constraint(&layout->model->terms[i]))
            continue;
        constraints++;
        onto &= t->outlier != NONE || expr_has_orthonormal_rows(t->expr);
    }
    return constraints > 1 || !onto;
}

/* For a feasible x the bound is at most -<imbalance, x>. */
bool proves_infeasible(Duals *d, const Matrix *multipliers) {
    duals_adopt(d, multipliers);
    duals_balance(d);
    for (int round = 0; round < TIDYING_ROUNDS; round++) {
        duals_confine(d, d->y, 0);
        DualValue value = duals_value(d);
        double imbalance = duals_imbalance(d, d->y), size = duals_size(d, d->y);
        if (!(value.bound > ROUNDING * fmax(value.magnitude, size * d->sizes->point)))
            return false;
        if (imbalance * REACH * d->sizes->point <= value.bound || imbalance <= 1e-15 * size)
            return true;
        if (!duals_project(d, d->y))
            return false;
    }
    return false;
}

/* Far out, a norm or a linear term grows by its value; a set or a square allows only directions
 * that its multipliers cannot oppose. */
bool proves_descent(Judge *judge, double *const *direction) {
    const Layout *layout = judge->layout;
    if (!sizes_measure(layout, judge->parts, judge->context->workspace.arena, &judge->sizes))
        return false;
    double slope = 0, magnitude = 0, opposed = 0, length = 0;
    for (Index j = 0; j < layout->model->variable_count; j++)
        length =
            hypot(length, vector_norm(shape_size(layout->model->variables[j].shape), direction[j]));
    for (Index i = 0; i < layout->model->term_count; i++) {
        const Part *part = &judge->parts[i];
        DualDomain domain = layout->terms[i].traits.domain;
        if (layout->terms[i].use == USE_NOT)
            continue;
        double *image = judge->image, *allowed = judge->duals.scratch;
        linear_map_apply(part->map, direction, image);
        if (domain == DOMAIN_BOUNDED || domain == DOMAIN_POINT) {
            slope += function_recession(part->f, image);
            if (domain == DOMAIN_POINT)
                magnitude +=
                    vector_norm(part->size, judge->duals.y[i]) * judge->sizes.gains[i] * length;
        } else {
            function_dual_overshoot(part->f, image, 0, allowed);
            opposed += vector_distance(part->size, image, allowed) / judge->sizes.gains[i];
        }
    }
    return slope < -ROUNDING * magnitude && opposed * REACH <= length * -slope / magnitude;
}
