#include "model/expr.h"

#include "ops/shape.h"

static const Expr *create(Expr node, const Expr *const *inputs, Index count, Arena *arena) {
    Expr *expr = ARENA_NEW(arena, Expr, 1);
    node.inputs = ARENA_NEW(arena, const Expr *, count);
    node.input_count = count;
    if (!expr || !node.inputs)
        return NULL;
    for (Index k = 0; k < count; k++)
        node.inputs[k] = inputs[k];
    *expr = node;
    return expr;
}

static bool all_present(const Expr *const *inputs, Index count) {
    for (Index k = 0; k < count; k++)
        if (!inputs[k])
            return false;
    return true;
}

const Expr *expr_variable(Index variable, Shape shape, Arena *arena) {
    return create((Expr){.kind = EXPR_VARIABLE, .shape = shape, .variable = variable}, NULL, 0,
                  arena);
}

const Expr *expr_complex(const Expr *input, Arena *arena) {
    bool is_real = input && !input->shape.is_complex;
    return is_real ? expr_apply(&OP_COMPLEX, (OperatorArgs){0}, input, arena) : input;
}

const Expr *expr_apply(const OperatorKind *kind, OperatorArgs args, const Expr *input,
                       Arena *arena) {
    if (operator_needs_complex(kind, &args))
        input = expr_complex(input, arena);
    const Operator *op = input ? operator_create(kind, input->shape, args, arena) : NULL;
    if (!op)
        return NULL;
    return create((Expr){.kind = EXPR_OPERATOR, .shape = op->output, .op = op}, &input, 1, arena);
}

/* A sum or a stack, which is complex in every input if it is in one. */
static const Expr *join(ExprKind kind, Shape shape, const Expr *const *inputs, Index count,
                        Arena *arena) {
    for (Index k = 0; k < count; k++)
        shape.is_complex |= inputs[k]->shape.is_complex;
    const Expr *expr = create((Expr){.kind = kind, .shape = shape}, inputs, count, arena);
    for (Index k = 0; expr && shape.is_complex && k < count; k++)
        expr->inputs[k] = expr_complex(inputs[k], arena);
    return expr && all_present(expr->inputs, count) ? expr : NULL;
}

const Expr *expr_sum(const Expr *const *inputs, Index count, Arena *arena) {
    if (!all_present(inputs, count))
        return NULL;
    Shape shape = inputs[0]->shape;
    for (Index k = 1; k < count; k++)
        if (!shapes_agree(inputs[k]->shape, shape)) {
            error_set(arena->error, ERROR_INPUT,
                      "cannot add " PRI_SHAPE " and " PRI_SHAPE " (parts 1 and %" PRI_INDEX
                      " of the sum); give them one shape, with reshape or transpose if need be",
                      SHAPE_SIDES(shape), SHAPE_SIDES(inputs[k]->shape), k + 1);
            return NULL;
        }
    return join(EXPR_SUM, shape, inputs, count, arena);
}

const Expr *expr_stack(const Expr *const *inputs, Index count, Arena *arena) {
    if (!all_present(inputs, count))
        return NULL;
    Index rows = 0;
    for (Index k = 0; k < count; k++) {
        rows += shape_size(inputs[k]->shape);
        if (rows > MAX_DIMENSION) {
            error_set(arena->error, ERROR_INPUT,
                      "a stack can hold at most %" PRI_INDEX
                      " entries; split it into several terms",
                      MAX_DIMENSION);
            return NULL;
        }
    }
    return join(EXPR_STACK, (Shape){rows, 1}, inputs, count, arena);
}

const char *expr_name(const Expr *expr) {
    static const char *const NAMES[] = {
        [EXPR_VARIABLE] = "variable", [EXPR_SUM] = "sum", [EXPR_STACK] = "stack"};
    return expr->kind == EXPR_OPERATOR ? expr->op->kind->name : NAMES[expr->kind];
}
