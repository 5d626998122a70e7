#include "engine/best.h"

#include "linalg/vector.h"

#include <math.h>

static void copy_matrix(const Matrix *from, Arena *arena, Matrix *to) {
    if (from->values && (to->values || matrix_create(from->shape, arena, to)))
        vector_copy(from->count, from->values, to->values);
}

static void take_variables(Best *best, const Model *model, const Point *point, Arena *arena) {
    for (Index j = 0; j < model->variable_count; j++)
        copy_matrix(&point->variables[j].dense, arena, &best->point.variables[j].dense);
    if (!point->variables[0].dense.values &&
        low_rank_assign(&best->low_rank, &point->variables[0].factors, arena))
        best->point.variables[0].factors = best->low_rank.factors;
}

static void take_duals(Best *best, const Model *model, const Point *point, Arena *arena) {
    for (Index i = 0; i < model->term_count; i++)
        copy_matrix(&point->duals[i], arena, &best->point.duals[i]);
    best->point.lambda = point->lambda;
}

static Certificate with_bound(Judge *judge, Certificate primal, const Certificate *dual) {
    primal.dual_bound = dual->dual_bound;
    primal.dual_residual = dual->dual_residual;
    primal.gap = judge_gap(judge, primal.objective, primal.dual_bound);
    return primal;
}

double best_shortfall(const Best *best, const Settings *settings) {
    return best->point.duals ? certificate_shortfall(&best->certificate, settings) : INFINITY;
}

void best_offer(Best *best, Judge *judge, const Settings *settings, const Point *point,
                Certificate offered) {
    const Model *model = judge->layout->model;
    Arena *arena = judge->context->workspace.arena;
    if (arena->exhausted || isinf(certificate_shortfall(&offered, settings)))
        return;
    if (!best->point.duals) {
        *best = (Best){.point = {.variables = ARENA_NEW(arena, Value, model->variable_count),
                                 .duals = ARENA_NEW(arena, Matrix, model->term_count)},
                       .certificate = {NAN, NAN, NAN, NAN, NAN}};
    }
    if (!best->point.variables || !best->point.duals)
        return;
    Certificate *held = &best->certificate;
    bool no_bound = isnan(offered.dual_bound) && isnan(held->dual_bound);
    if (!isnan(offered.dual_bound) && !(offered.dual_bound < held->dual_bound)) {
        take_duals(best, model, point, arena);
        *held = with_bound(judge, *held, &offered);
    } else if (!no_bound) {
        offered = with_bound(judge, offered, held);
    }
    if (certificate_shortfall(&offered, settings) <= certificate_shortfall(held, settings)) {
        take_variables(best, model, point, arena);
        if (no_bound) /* a dual residual belongs to the pair */
            take_duals(best, model, point, arena);
        *held = offered;
    }
}
