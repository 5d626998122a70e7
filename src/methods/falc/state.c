#include "methods/falc/state.h"

#include "linalg/vector.h"
#include "model/form_point.h"
#include "prox/entrywise.h"

bool iterate_create(const State *state, Iterate *iterate) {
    iterate->x = arena_doubles(state->arena, state->plan.primal_size);
    iterate->z =
        state->plan.identity ? iterate->x : arena_doubles(state->arena, state->plan.dual_size);
    return iterate->x && iterate->z;
}

void iterate_release(const State *state, Iterate *iterate) {
    if (iterate->z != iterate->x)
        arena_release(state->arena, iterate->z);
    arena_release(state->arena, iterate->x);
    *iterate = (Iterate){0};
}

bool state_create(Reduction *reduction, const MetricKind *metric, Lowering *lowering,
                  State *state) {
    const Form *form = &reduction->form;
    Arena *arena = lowering->arena;
    *state = (State){.arena = arena, .context = form->context, .reduction = reduction};
    Plan *plan = &state->plan;
    if (!plan_create(form, metric, lowering, plan) || !iterate_create(state, &state->at))
        return false;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        state->data_norm =
            hypot(state->data_norm, sqrt(b->weight) * vector_norm(b->size, b->offset));
    state->w = arena_doubles(arena, plan->dual_size);
    state->snapped = ARENA_NEW(arena, double *, form->variable_count);
    return point_create(form, arena, &state->point) &&
           point_add_duals(form, arena, &state->point) && !arena->exhausted;
}

static bool load_variables(State *state, const Value *values) {
    const Plan *plan = &state->plan;
    for (Index j = 0; j < plan->unknown_count; j++) {
        const Unknown *u = &plan->unknowns[j];
        Matrix dense = values[j].dense;
        if (u->size && !dense.values && values[j].factors.sigma &&
            !factors_expand(&values[j].factors, state->arena, &dense))
            return false;
        if (dense.values)
            vector_copy(u->size, dense.values, state->at.x + u->start);
    }
    plan_apply(plan, state->at.x, state->at.z);
    return true;
}

bool state_load(State *state, const Point *given) {
    const Plan *plan = &state->plan;
    Point point;
    if (!given)
        return true;
    if (!presolve_point(state->reduction, given, state->arena, &point) ||
        (!plan->metric.kind->allows_prox && !point_imply_duals(plan->form, state->arena, &point)))
        return false;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++) {
        const double *dual = point.duals[plan_atom_of(plan, b)].values;
        if (dual)
            vector_copy(b->size, dual, state->w + b->start);
    }
    state->lambda = point.lambda;
    return load_variables(state, point.variables);
}

static void view_variables(State *state) {
    const Plan *plan = &state->plan;
    for (Index j = 0; j < plan->unknown_count; j++)
        state->point.variables[j].dense = matrix_view(plan->form->model->variables[j].shape,
                                                      state->at.x + plan->unknowns[j].start);
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        if (isinf(b->atom->cap))
            point_snap(plan->form, plan_atom_of(plan, b), state->w + b->start,
                       block_penalty(b, state->lambda), state->snapped, &state->point);
}

Point state_point(State *state) {
    const Plan *plan = &state->plan;
    view_variables(state);
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        if (atom_keeps_dual(b->atom))
            vector_copy(b->size, state->w + b->start,
                        state->point.duals[plan_atom_of(plan, b)].values);
    state->point.lambda = state->lambda;
    return state->point;
}

/* Alternating projections, between the face of the dual ball and the cap. */
void state_trim_duals(State *state) {
    enum { PASSES = 8 };
    static const double OVERRELAXATION = 1.4; /* as the cap will undo some of it */
    const Plan *plan = &state->plan;
    const Function *p = plan->unknowns[0].p;
    if (!plan->identity || !p || plan->unknowns[0].argument || !p->spec.kind->trim_dual)
        return;
    const Block *b = plan->blocks;
    double *dual = state->point.duals[plan_atom_of(plan, b)].values, cap = b->atom->cap;
    for (int left = cap < INFINITY ? PASSES : 1; left > 0; left--) {
        p->spec.kind->trim_dual(p, (Trim){p->spec.weight, OVERRELAXATION, .raises = left > 1},
                                dual);
        if (cap < INFINITY)
            clip(b->size, dual, cap, dual);
    }
}

/* p(x) + <q, x>, right after a step. */
static double own_value(const State *state) {
    const Plan *plan = &state->plan;
    double value = 0;
    for (const Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++)
        if (u->p)
            value +=
                function_value_after_prox(u->p, u->argument ? u->argument : state->at.x + u->start);
    return value + (plan->linear ? vector_dot(plan->primal_size, plan->linear, state->at.x) : 0);
}

double state_lagrangian(const State *state) {
    const Plan *plan = &state->plan;
    double value = own_value(state) + vector_dot(plan->dual_size, state->w, state->at.z);
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        value -= vector_dot(b->size, state->w + b->start, b->offset) +
                 function_conjugate(b->g, state->w + b->start);
    return value;
}

double state_objective(const State *state, const Residuals *residuals) {
    const Plan *plan = &state->plan;
    double value = own_value(state) + residuals->pairing;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        if (block_adds_to_objective(b))
            value -= function_conjugate(b->g, state->w + b->start);
    return value;
}
