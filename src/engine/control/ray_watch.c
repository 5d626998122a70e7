#include "engine/control/ray_watch.h"

#include "engine/proof/rays.h"
#include "linalg/vector.h"
#include "model/form_point.h"

/* An infeasibility that has fallen below this share since the last look is still converging. */
static const double STAGNANT = 0.7;
/* Most looks find nothing, so one may cost only this, and half of the steps so far. */
enum { LEAST_TIDYING_STEPS = 50 };

static bool is_feasible(const Solver *s) {
    return s->certificate.infeasibility <= s->settings->feas_tol;
}

bool ray_watch_is_due(RayWatch *watch, const Solver *s) {
    Index steps = s->limits.counts.iterations;
    if (steps < watch->next_look || s->arena->exhausted)
        return false;
    watch->next_look = steps + steps / 2;
    return is_feasible(s) ? s->form->has_linear : may_be_infeasible(s->form, s->arena);
}

static void look_at_multipliers(RayWatch *watch, Solver *s, const Point *point) {
    const Form *form = s->form;
    double infeasibility = s->certificate.infeasibility;
    if (watch->last.duals && infeasibility > STAGNANT * watch->infeasibility) {
        for (Index i = 0; i < form->atom_count; i++) {
            double *y = watch->last.duals[i].values;
            if (y)
                vector_combine(form->atoms[i].size, 1, point->duals[i].values, -1, y, y);
        }
        Index steps = LEAST_TIDYING_STEPS + s->limits.counts.iterations / 2;
        if (prove_infeasible_within(&s->prover, watch->last.duals, steps) &&
            !solver_offer_farkas(s, watch->last.duals))
            return;
    }
    if (!watch->last.duals && !(point_create(form, s->arena, &watch->last) &&
                                point_add_duals(form, s->arena, &watch->last)))
        return;
    for (Index i = 0; i < form->atom_count; i++)
        if (watch->last.duals[i].values)
            vector_copy(form->atoms[i].size, point->duals[i].values, watch->last.duals[i].values);
    watch->infeasibility = infeasibility;
}

static void look_at_variables(RayWatch *watch, Solver *s, const Point *point) {
    const Form *form = s->form;
    if (!watch->x.all && !packed_create(form, s->arena, &watch->x))
        return;
    for (Index j = 0; j < form->variable_count; j++)
        vector_combine(form->variables[j].size, 1, point->variables[j].dense.values, -1,
                       watch->x.of[j], watch->x.of[j]);
    solver_offer_descent(s, watch->x.of);
    for (Index j = 0; j < form->variable_count; j++)
        vector_copy(form->variables[j].size, point->variables[j].dense.values, watch->x.of[j]);
}

void ray_watch_look(RayWatch *watch, Solver *s, const Point *point) {
    (is_feasible(s) ? look_at_variables : look_at_multipliers)(watch, s, point);
}
