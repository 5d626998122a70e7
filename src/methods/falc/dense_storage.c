/* A state whose x is one array of all the unknowns' entries. */
#include "base/parallel.h"
#include "linalg/vector.h"
#include "methods/falc/apg.h"
#include "model/form_point.h"

static bool create(const State *state, Iterate *iterate) {
    iterate->x = arena_doubles(state->arena, state->plan.primal_size);
    iterate->z =
        state->plan.identity ? iterate->x : arena_doubles(state->arena, state->plan.dual_size);
    return iterate->x && iterate->z;
}

static bool load(State *state, const Value *values) {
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

static void view(State *state) {
    const Plan *plan = &state->plan;
    for (Index j = 0; j < plan->unknown_count; j++)
        state->point.variables[j].dense = matrix_view(plan->form->model->variables[j].shape,
                                                      state->at.x + plan->unknowns[j].start);
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        if (isinf(b->atom->cap))
            point_snap(plan->form, plan_atom_of(plan, b), state->w + b->start,
                       block_penalty(b, state->lambda), state->snapped, &state->point);
}

static double own_value(const State *state) {
    const Plan *plan = &state->plan;
    double value = 0;
    for (const Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++)
        if (u->p)
            value +=
                function_value_after_prox(u->p, u->argument ? u->argument : state->at.x + u->start);
    return value + (plan->linear ? vector_dot(plan->primal_size, plan->linear, state->at.x) : 0);
}

typedef struct {
    const double *x, *before, *diagonal;
    double momentum, step;
    double *next;
} DescentPass;

VECTORISED static void descend_piece(const void *context, Index begin, Index end, Sums *sums) {
    const DescentPass m = *(const DescentPass *)context;
    (void)sums;
#pragma omp simd
    for (Index i = begin; i < end; i++)
        m.next[i] = m.x[i] + m.momentum * (m.x[i] - m.before[i]) - m.step * m.next[i];
}

VECTORISED static void stride_piece(const void *context, Index begin, Index end, Sums *sums) {
    const DescentPass m = *(const DescentPass *)context;
    double square = 0, onward = 0;
#pragma omp simd reduction(+ : square, onward)
    for (Index i = begin; i < end; i++) {
        double advance = m.next[i] - m.x[i], d = advance - m.momentum * (m.x[i] - m.before[i]);
        double weighted = m.diagonal ? m.diagonal[i] * d : d;
        square += weighted * d;
        onward += weighted * advance;
    }
    *sums = (Sums){{square, onward}};
}

/* Where K = I, the gradient step is in `next` already, and the stride is measured in z. */
static Stride descend(State *state, const Iterate *previous, double momentum, double step,
                      Iterate *next) {
    const Plan *plan = &state->plan;
    const double *x = state->at.x, *before = momentum == 0 ? x : previous->x;
    if (!plan->identity) {
        plan_gradient(plan, state->w, next->x);
        metric_solve(plan, next->x);
        parallel_run(plan->primal_size, STREAMING_GRAIN, descend_piece,
                     &(DescentPass){x, before, NULL, momentum, step, next->x});
    }
    plan_prox(plan, step, next->x);
    plan_apply(plan, next->x, next->z);
    Stride stride = {0};
    for (Index j = 0; !plan->identity && j < plan->unknown_count; j++) {
        const Unknown *u = &plan->unknowns[j];
        const double *diagonal = plan->metric.diagonal ? plan->metric.diagonal + u->start : NULL;
        DescentPass move = {x + u->start,      before + u->start, diagonal, momentum, 0,
                            next->x + u->start};
        Sums sums = parallel_run(u->size, STREAMING_GRAIN, stride_piece, &move);
        stride.square += u->metric * sums.at[0];
        stride.onward += u->metric * sums.at[1];
    }
    return stride;
}

const Storage DENSE_STORAGE = {
    .create = create, .load = load, .view = view, .own_value = own_value, .descend = descend};
