#include "engine/state.h"

#include "linalg/decompose.h"
#include "linalg/vector.h"
#include "model/lower/metric.h"

bool iterate_create(const State *state, Iterate *iterate) {
    const Layout *layout = state->plan.layout;
    *iterate = (Iterate){.low_rank.factors.shape = layout->model->variables[0].shape};
    if (!layout->factored)
        iterate->x = arena_doubles(state->arena, state->plan.primal_size);
    iterate->z = layout->identity ? iterate->x : arena_doubles(state->arena, state->plan.dual_size);
    return !state->arena->exhausted;
}

void iterate_release(const State *state, Iterate *iterate) {
    if (iterate->z != iterate->x)
        arena_release(state->arena, iterate->z);
    arena_release(state->arena, iterate->x);
    arena_release(state->arena, iterate->low_rank.storage.values);
    *iterate = (Iterate){0};
}

bool state_create(const Layout *layout, const Part *parts, FunctionContext *context, State *state) {
    *state = (State){.arena = context->workspace.arena, .context = context};
    Plan *plan = &state->plan;
    if (!plan_create(layout, parts, context, plan) || !metric_create(plan, state->arena) ||
        !iterate_create(state, &state->at))
        return false;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        state->data_norm =
            hypot(state->data_norm, sqrt(b->weight) * vector_norm(b->size, b->offset));
    state->w = arena_doubles(state->arena, plan->dual_size);
    return state->w != NULL;
}

static bool load_factors(State *state, const Value *value) {
    Factors factors = value->factors;
    if (!factors.sigma && !value->dense.values)
        return true;
    if (!factors.sigma && !decompose_svd(&value->dense, state->arena, &factors))
        return false;
    while (factors.rank > 0 && !(factors.sigma[factors.rank - 1] > 1e-9 * factors.sigma[0]))
        factors.rank--;
    const OperatorArgs *seen = expr_selected(state->plan.blocks[0].expr);
    factors_sample(&factors, seen->count, seen->positions, state->at.z);
    return low_rank_assign(&state->at.low_rank, &factors, state->arena);
}

static bool load_variables(State *state, const Value *values) {
    const Plan *plan = &state->plan;
    for (Index j = 0; j < plan->layout->model->variable_count; j++) {
        const Unknown *u = &plan->unknowns[j];
        Matrix dense = values[j].dense;
        if (u->size && !dense.values && values[j].factors.sigma &&
            !factors_expand(&values[j].factors, state->arena, &dense))
            return false;
        if (dense.values)
            vector_copy(u->size, dense.values, state->at.x + u->start);
    }
    plan_settle_slacks(plan, state->at.x, state->at.z);
    return true;
}

/* A point has no dual for a variable's own term. If that is a block now, it balances the others. */
static bool derive_own_multipliers(State *state) {
    const Plan *plan = &state->plan;
    double *gradient = NULL;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++) {
        Index variable = plan->layout->terms[b->term].chain.variable;
        if (variable == NONE || plan->layout->variables[variable].own != b->term)
            continue;
        if (!gradient && !(gradient = arena_doubles(state->arena, plan->primal_size)))
            return false;
        plan_gradient(plan, state->w, gradient);
        Selection selection = plan->parts[b->term].selection;
        for (Index i = 0; i < b->size; i++) {
            double d = selection_coefficient(selection, i);
            Index at = plan->unknowns[variable].start + selection_position(selection, i);
            state->w[b->start + i] = d != 0 ? -gradient[at] / d : 0;
        }
    }
    arena_release(state->arena, gradient);
    return true;
}

bool state_load(State *state, const Point *point) {
    const Plan *plan = &state->plan;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++) {
        const double *dual =
            layout_keeps_dual(plan->layout, b->term) ? point->duals[b->term].values : NULL;
        if (dual && b->whitening)
            whitening_reduce(b->whitening, dual, state->w + b->start);
        else if (dual)
            vector_copy(b->size, dual, state->w + b->start);
    }
    state->lambda = point->lambda;
    if (plan->layout->factored)
        return load_factors(state, point->variables);
    return load_variables(state, point->variables) && derive_own_multipliers(state);
}

void state_clear(State *state) {
    const Plan *plan = &state->plan;
    state->at.low_rank.factors.rank = 0;
    vector_fill(state->at.x ? plan->primal_size : 0, 0, state->at.x);
    vector_fill(plan->dual_size, 0, state->at.z);
    vector_fill(plan->dual_size, 0, state->w);
    state->lambda = 1;
}

/* p(x) + <q, x> */
static double own_value(const State *state) {
    const Plan *plan = &state->plan;
    double value = 0;
    if (plan->layout->factored) {
        const Factors *f = &state->at.low_rank.factors;
        return layout_own_weight(plan->layout, 0) * vector_abs_sum(f->rank, f->sigma);
    }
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
