#include "engine/ray_watch.h"

#include "engine/proof/rays.h"
#include "linalg/vector.h"

static bool prepare_ray(RayWatch *watch, Judge *judge, Arena *arena) {
    const Layout *layout = judge->layout;
    if (watch->ray)
        return true;
    Matrix *ray = ARENA_NEW(arena, Matrix, layout->model->term_count);
    for (Index i = 0; ray && i < layout->model->term_count; i++)
        if (layout_keeps_dual(layout, i))
            matrix_create(layout->model->terms[i].of->shape, arena, &ray[i]);
    if (arena->exhausted ||
        !duals_create(layout, judge->parts, &judge->sizes, true, arena, &watch->duals))
        return false;
    watch->ray = ray;
    return true;
}

/* The ray is the multipliers `w`; or if that is NULL, what whitening found to contradict itself. */
static bool try_multipliers(RayWatch *watch, const State *state, Judge *judge, const double *w) {
    const Plan *plan = &state->plan;
    if (!prepare_ray(watch, judge, state->arena))
        return false;
    if (w)
        candidate_take_duals(&(Candidate){.point.duals = watch->ray}, plan, w);
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++) {
        Matrix *y = &watch->ray[b->term];
        if (!w && b->whitening && b->whitening->contradiction)
            vector_copy(y->count, b->whitening->contradiction, y->values);
        else if (!w || !watch->duals.active[b->term])
            vector_fill(y->count, 0, y->values);
    }
    return proves_infeasible(&watch->duals, watch->ray);
}

static bool finds_infeasible(RayWatch *watch, const State *state, Judge *judge,
                             double infeasibility) {
    const Plan *plan = &state->plan;
    if (plan_contradicts_itself(plan) && try_multipliers(watch, state, judge, NULL))
        return true;
    if (watch->w && infeasibility > 0.7 * watch->infeasibility) {
        vector_combine(plan->dual_size, 1, state->w, -1, watch->w, watch->w);
        if (try_multipliers(watch, state, judge, watch->w))
            return true;
    }
    if (watch->w || (watch->w = arena_doubles(state->arena, plan->dual_size)))
        vector_copy(plan->dual_size, state->w, watch->w);
    watch->infeasibility = infeasibility;
    return false;
}

static bool finds_descent(RayWatch *watch, Judge *judge, const Point *point, Arena *arena) {
    const Model *model = judge->layout->model;
    if (!watch->x.all && !packed_create(model, arena, &watch->x))
        return false;
    for (Index j = 0; j < model->variable_count; j++) {
        const Matrix *x = &point->variables[j].dense;
        vector_combine(x->count, 1, x->values, -1, watch->x.of[j], watch->x.of[j]);
    }
    bool descends = proves_descent(judge, watch->x.of);
    for (Index j = 0; j < model->variable_count; j++)
        vector_copy(point->variables[j].dense.count, point->variables[j].dense.values,
                    watch->x.of[j]);
    return descends;
}

bool ray_watch_finds(RayWatch *watch, const State *state, Judge *judge, Candidate *candidate,
                     Index steps, double infeasibility, Status *found) {
    if (steps < watch->next_look || state->arena->exhausted)
        return false;
    watch->next_look = steps + steps / 2;
    if (infeasibility == 0) {
        *found = STATUS_UNBOUNDED;
        return judge->layout->has_linear &&
               finds_descent(watch, judge, &candidate->point, state->arena);
    }
    if (!may_be_infeasible(judge->layout) || !finds_infeasible(watch, state, judge, infeasibility))
        return false;
    *found = STATUS_INFEASIBLE;
    candidate->point.duals = watch->ray;
    return true;
}
