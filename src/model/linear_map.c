#include "model/linear_map.h"

#include "model/structure.h"
#include "ops/span.h"

/* What a node's parent does with its value. */
typedef enum {
    WRITTEN, /* has it written to a place of its own */
    ADDED,   /* has it added to one */
    READ,    /* applies an operator to it */
} ValueUse;

/* The expression as a tree, without its identities. */
struct LinearMap {
    const Expr *expr;
    LinearMap *inputs;
    double *buffer; /* for the value and, on the way back, the adjoint's; or NULL */
};

static bool needs_buffer(const Expr *expr, ValueUse use) {
    return use == READ ? expr->kind != EXPR_VARIABLE : use == ADDED && expr->kind == EXPR_OPERATOR;
}

static ValueUse use_of_input(const Expr *expr, ValueUse use, Index input) {
    if (expr->kind == EXPR_OPERATOR)
        return READ;
    return use == ADDED || (expr->kind == EXPR_SUM && input > 0) ? ADDED : WRITTEN;
}

static bool build(LinearMap *map, const Expr *expr, ValueUse use, Arena *arena) {
    map->expr = expr = expr_core(expr);
    map->inputs = ARENA_NEW(arena, LinearMap, expr->input_count);
    if (!map->inputs)
        return false;
    if (needs_buffer(expr, use)) {
        map->buffer = arena_doubles(arena, shape_doubles(expr->shape));
        if (!map->buffer)
            return false;
    }
    for (Index k = 0; k < expr->input_count; k++)
        if (!build(&map->inputs[k], expr->inputs[k], use_of_input(expr, use, k), arena))
            return false;
    return true;
}

LinearMap *linear_map_create(const Expr *expr, Arena *arena) {
    LinearMap *map = ARENA_NEW(arena, LinearMap, 1);
    return map && build(map, expr, WRITTEN, arena) ? map : NULL;
}

static double storage(const Expr *expr, ValueUse use) {
    expr = expr_core(expr);
    double doubles = needs_buffer(expr, use) ? (double)shape_doubles(expr->shape) : 0;
    for (Index k = 0; k < expr->input_count; k++)
        doubles += storage(expr->inputs[k], use_of_input(expr, use, k));
    return doubles;
}

double linear_map_storage(const Expr *expr) {
    return storage(expr, WRITTEN);
}

/* From where one input of a sum or stack lands to where the next does. */
static Index advance(const LinearMap *map, Index input) {
    return map->expr->kind == EXPR_STACK ? shape_doubles(map->inputs[input].expr->shape) : 0;
}

/* The value of a variable, or of a node that has a buffer. */
static const double *value(const LinearMap *map, double *const *x) {
    if (!map->buffer)
        return x[map->expr->variable];
    linear_map_apply(map, x, map->buffer);
    return map->buffer;
}

static void evaluate(const LinearMap *map, ValueUse use, double *const *x, double *out) {
    const Expr *expr = map->expr;
    if (expr->kind == EXPR_SUM || expr->kind == EXPR_STACK)
        for (Index k = 0; k < expr->input_count; out += advance(map, k), k++)
            evaluate(&map->inputs[k], use_of_input(expr, use, k), x, out);
    else if (use == ADDED)
        span_add(shape_doubles(expr->shape), 1, value(map, x), out);
    else if (expr->kind == EXPR_VARIABLE)
        span_copy(shape_doubles(expr->shape), x[expr->variable], out);
    else
        expr->op->kind->apply(expr->op, value(&map->inputs[0], x), out);
}

void linear_map_apply(const LinearMap *map, double *const *x, double *out) {
    evaluate(map, WRITTEN, x, out);
}

static void add_operator_adjoint(const Operator *op, const LinearMap *input, const double *y,
                                 double *const *x) {
    if (!input->buffer) {
        op->kind->add_adjoint(op, y, x[input->expr->variable]);
        return;
    }
    span_clear(shape_doubles(op->input), input->buffer);
    op->kind->add_adjoint(op, y, input->buffer);
    linear_map_add_adjoint(input, input->buffer, x);
}

void linear_map_add_adjoint(const LinearMap *map, const double *y, double *const *x) {
    const Expr *expr = map->expr;
    if (expr->kind == EXPR_VARIABLE)
        span_add(shape_doubles(expr->shape), 1, y, x[expr->variable]);
    else if (expr->kind == EXPR_OPERATOR)
        add_operator_adjoint(expr->op, &map->inputs[0], y, x);
    else
        for (Index k = 0; k < expr->input_count; y += advance(map, k), k++)
            linear_map_add_adjoint(&map->inputs[k], y, x);
}
