#include "engine/proof/rays.h"
#include "linalg/vector.h"

typedef struct {
    FunctionContext context;
    Layout layout;
    const Part *parts;
    Point point; /* dense where the layout is, and with duals that may be changed */
} Examination;

static bool copy_point(const Point *given, Arena *arena, Examination *e) {
    const Model *model = e->layout.model;
    e->point = (Point){.variables = ARENA_NEW(arena, Value, model->variable_count),
                       .duals = ARENA_NEW(arena, Matrix, model->term_count)};
    for (Index j = 0; !arena->exhausted && j < model->variable_count; j++) {
        Value *value = &e->point.variables[j];
        *value = given->variables[j];
        if (!e->layout.factored && !value->dense.values)
            factors_expand(&value->factors, arena, &value->dense);
    }
    for (Index i = 0; !arena->exhausted && i < model->term_count; i++) {
        Matrix *dual = &e->point.duals[i];
        if (layout_keeps_dual(&e->layout, i) &&
            matrix_create(model->terms[i].of->shape, arena, dual) && given->duals[i].values)
            vector_copy(dual->count, given->duals[i].values, dual->values);
    }
    return !arena->exhausted;
}

static bool examination_create(const Model *model, const Point *point, double tol, Arena *arena,
                               Examination *e) {
    *e = (Examination){.context = {.workspace.arena = arena, .accuracy = tol / 100, .plain = true}};
    if (!layout_create(model, LOWERING_LIGHT, arena, &e->layout))
        return false;
    e->layout.factored &= !point->variables[0].dense.values;
    e->parts = parts_create(&e->layout, &e->context);
    return e->parts && copy_point(point, arena, e);
}

bool engine_verify(const Model *model, const Settings *settings, const Point *point, Arena *arena,
                   Certificate *certificate) {
    Examination e;
    Judge judge;
    if (!examination_create(model, point, settings->tol, arena, &e) ||
        !judge_create(&e.layout, e.parts, &e.context, settings->tol, &judge))
        return false;
    *certificate = judge_point(&judge, &e.point);
    return !arena->exhausted;
}

bool engine_verify_infeasible(const Model *model, const Point *point, Arena *arena, bool *proved) {
    Examination e;
    Sizes sizes = {0};
    Duals duals;
    *proved = false;
    if (!examination_create(model, point, 0, arena, &e))
        return false;
    if (may_be_infeasible(&e.layout) &&
        duals_create(&e.layout, e.parts, &sizes, true, arena, &duals))
        *proved = proves_infeasible(&duals, e.point.duals);
    return !arena->exhausted;
}
