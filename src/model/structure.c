#include "model/structure.h"

#include "linalg/vector.h"

const Expr *expr_core(const Expr *expr) {
    while (expr->kind == EXPR_OPERATOR ? expr->op->is_identity : expr->input_count == 1)
        expr = expr->inputs[0];
    return expr;
}

Chain chain_of(const Expr *expr) {
    expr = expr_core(expr);
    if (expr->kind == EXPR_VARIABLE)
        return (Chain){.variable = expr->variable, .injective = true, .in_order = true};
    if (expr->kind != EXPR_OPERATOR || !expr->op->kind->source)
        return (Chain){.variable = NONE};
    Chain chain = chain_of(expr->inputs[0]);
    if (expr->op->scaling.applies) {
        chain.scaled = true;
        chain.uneven |= expr->op->scaling.uneven;
        chain.has_zero |= expr->op->scaling.has_zero;
    } else {
        chain.injective &= expr->op->orthonormal_rows;
        chain.in_order = false;
    }
    return chain;
}

static Source trace_back(const Expr *expr, Index position) {
    Source found = {position, 1};
    for (; (expr = expr_core(expr))->kind == EXPR_OPERATOR; expr = expr->inputs[0]) {
        Source source = expr->op->kind->source(expr->op, found.position);
        found = (Source){source.position, found.coefficient * source.coefficient};
    }
    return found;
}

bool selection_of(const Expr *expr, Arena *arena, Selection *selection) {
    Index parts = shape_parts(expr->shape);
    if (expr_selected(expr) && parts == 1) {
        *selection = (Selection){expr_selected(expr)->positions, NULL};
        return true;
    }
    Chain chain = chain_of(expr);
    Index size = chain_is_identity(chain) ? 0 : shape_doubles(expr->shape);
    Index *positions = chain.in_order ? NULL : ARENA_NEW(arena, Index, size);
    double *coefficients = chain.scaled ? arena_doubles(arena, size) : NULL;
    for (Index i = 0; i < size; i++) {
        Source source = trace_back(expr, i / parts);
        if (positions)
            positions[i] = source.position * parts + i % parts;
        if (coefficients)
            coefficients[i] = source.coefficient;
    }
    *selection = (Selection){positions, coefficients};
    return !arena->exhausted;
}

Index expr_uses(const Expr *expr, Index variable) {
    Index uses = expr->kind == EXPR_VARIABLE && expr->variable == variable;
    for (Index k = 0; k < expr->input_count; k++)
        uses += expr_uses(expr->inputs[k], variable);
    return uses;
}

bool expr_has_orthonormal_rows(const Expr *expr) {
    expr = expr_core(expr);
    if (expr->kind == EXPR_OPERATOR)
        return expr->op->orthonormal_rows && expr_has_orthonormal_rows(expr->inputs[0]);
    return expr->kind == EXPR_VARIABLE;
}

double expr_cost(const Expr *expr) {
    if (expr->kind == EXPR_VARIABLE)
        return 0;
    double cost = expr->op ? expr->op->cost : (double)shape_doubles(expr->shape);
    for (Index k = 0; k < expr->input_count; k++)
        cost += expr_cost(expr->inputs[k]);
    return cost;
}

double expr_data_entries(const Expr *expr) {
    const Operator *op = expr->op;
    double entries = 0;
    if (op && !op->scaling.applies && !op->scaling.turns) {
        const Matrix *data[] = {op->args.matrix, op->args.left, op->args.right};
        for (Index k = 0; k < COUNT_OF(data); k++)
            entries += data[k] ? (double)data[k]->count : 0;
    }
    for (Index k = 0; k < expr->input_count; k++)
        entries += expr_data_entries(expr->inputs[k]);
    return entries;
}

double expr_norm_bound(const Expr *expr) {
    double bound = expr->kind == EXPR_VARIABLE;
    for (Index k = 0; k < expr->input_count; k++)
        bound += expr_norm_bound(expr->inputs[k]);
    if (!expr->op)
        return bound;
    const Matrix *data[] = {expr->op->args.matrix, expr->op->args.left, expr->op->args.right};
    for (Index k = 0; k < COUNT_OF(data); k++)
        bound *= data[k] ? vector_norm(matrix_doubles(data[k]), data[k]->values) : 1;
    return bound;
}

const Operator *expr_lone_operator(const Expr *expr) {
    expr = expr_core(expr);
    bool lone = expr->kind == EXPR_OPERATOR && expr_core(expr->inputs[0])->kind == EXPR_VARIABLE;
    return lone ? expr->op : NULL;
}

const Matrix *expr_matrix(const Expr *expr) {
    const Operator *op = expr_lone_operator(expr);
    return op ? op->matrix : NULL;
}

const OperatorArgs *expr_selected(const Expr *expr) {
    const Operator *op = expr_lone_operator(expr);
    return op && op->args.positions ? &op->args : NULL;
}

static bool is_variable(const Expr *expr, Index variable) {
    expr = expr_core(expr);
    return expr->kind == EXPR_VARIABLE && expr->variable == variable;
}

bool expr_is_offset_by(const Expr *expr, Index variable) {
    expr = expr_core(expr);
    if (expr->kind == EXPR_OPERATOR)
        return !expr->op->scaling.applies && expr->op->kind->source && expr->op->orthonormal_rows &&
               expr_is_offset_by(expr->inputs[0], variable);
    for (Index k = 0; expr->kind == EXPR_SUM && k < expr->input_count; k++)
        if (is_variable(expr->inputs[k], variable))
            return true;
    return false;
}

const Expr *expr_split(const Expr *expr, Index variable, bool alone, Arena *arena) {
    expr = expr_core(expr);
    Expr *copy = ARENA_NEW(arena, Expr, 1);
    const Expr **inputs = ARENA_NEW(arena, const Expr *, expr->input_count);
    if (!copy || !inputs)
        return NULL;
    *copy = *expr;
    copy->inputs = inputs;
    if (expr->kind == EXPR_OPERATOR) {
        inputs[0] = expr_split(expr->inputs[0], variable, alone, arena);
        return inputs[0] ? copy : NULL;
    }
    copy->input_count = 0;
    for (Index k = 0; k < expr->input_count; k++)
        if (is_variable(expr->inputs[k], variable) == alone)
            inputs[copy->input_count++] = expr->inputs[k];
    return copy;
}
