/* The model of one response, widened to a column for each. */
#include "fit/regression/responses.h"
#include "linalg/entry.h"
#include "linalg/vector.h"

static Shape widen_shape(Shape shape, Index columns) {
    return shape_resized(shape, shape_size(shape), columns);
}

/* vec(data) in each column, plus `step` times the column's number. NULL on failure. */
static const Matrix *repeat(const Matrix *data, Index columns, double step, Arena *arena) {
    Matrix *wide = ARENA_NEW(arena, Matrix, 1);
    if (!wide || !matrix_create(widen_shape(data->shape, columns), arena, wide))
        return NULL;
    Index rows = wide->shape.rows;
    for (Index k = 0; k < columns; k++)
        for (Index i = 0; i < rows; i++)
            wide->values[i + k * rows] = matrix_entry(data, i) + step * (double)k;
    return wide;
}

/* A regression's expressions hold products, scales, sums and changes of field. */
static const Expr *widen(const Expr *expr, Index columns, Arena *arena) {
    if (expr->kind == EXPR_VARIABLE)
        return expr_variable(expr->variable, widen_shape(expr->shape, columns), arena);
    const Expr *input = widen(expr->inputs[0], columns, arena);
    if (expr->kind == EXPR_SUM)
        return expr_sum((const Expr *[]){input, widen(expr->inputs[1], columns, arena)}, 2, arena);
    const Matrix *data = expr->op->args.matrix;
    if (expr->op->kind == &OP_MATRIX)
        return expr_apply(&OP_MULTIPLY, (OperatorArgs){.left = data}, input, arena);
    if (data && !(data = repeat(data, columns, 0, arena)))
        return NULL;
    return expr_apply(expr->op->kind, (OperatorArgs){.matrix = data}, input, arena);
}

bool responses_join(const Regression *regression, Arena *arena, Model *joint) {
    const Model *single = &regression->model;
    Index columns = regression->responses;
    *joint = (Model){0};
    for (const Variable *v = single->variables; v < single->variables + single->variable_count; v++)
        if (!model_add_variable(joint, v->name, widen_shape(v->shape, columns), arena))
            return false;
    for (Index i = 0; i < single->term_count; i++) {
        Term term = single->terms[i];
        const Matrix *groups = term.function.labels;
        if (groups) /* no group spans two columns */
            term.function.labels = repeat(
                groups, columns, 2 * vector_abs_max(groups->count, groups->values) + 1, arena);
        term.of = widen(term.of, columns, arena);
        term.minus = term.minus ? regression->rows.b : NULL;
        if (arena->exhausted || !model_add_term(joint, term, arena))
            return false;
    }
    return true;
}
