#include "problem/formula/evaluate.h"

#include <math.h>

bool names_a_variable(const Interpreter *e, const Syntax *node) {
    if (node->kind == SYNTAX_NAME)
        return scope_find_variable(e->scope, node->name);
    for (const Syntax *operand = node->first; operand; operand = operand->next)
        if (!operand->key && names_a_variable(e, operand))
            return true;
    return false;
}

/* Numbers */

bool evaluate_number(Interpreter *e, const Syntax *node, const char *what, double *number) {
    Affine value;
    if (!evaluate(e, node, &value))
        return false;
    if (value.linear)
        return refuse_on(e, node, "%s must be a number: with a variable there, it is not convex",
                         what);
    Shape shape = affine_shape(&value);
    if (!affine_is_number(&value, number))
        return refuse_on(e, node, "%s must be one real number, but this is %s" PRI_SHAPE, what,
                         shape.is_complex ? "complex, " : "", SHAPE_SIDES(shape));
    return !isnan(*number) || refuse_on(e, node, "%s is NaN; give it a value", what);
}

bool evaluate_reciprocal(Interpreter *e, const Syntax *divisor, double *reciprocal) {
    double number;
    if (!evaluate_number(e, divisor, "a divisor", &number))
        return false;
    *reciprocal = 1 / number;
    return number != 0 || refuse_on(e, divisor, "this divisor is 0; change it");
}

static bool evaluate_list(Interpreter *e, const Syntax *node, Affine *column) {
    Matrix *entries = ARENA_NEW(e->arena, Matrix, 1);
    if (!entries || !matrix_create((Shape){node->count, 1}, e->arena, entries))
        return false;
    *column = (Affine){.constant = entries, .factor = 1};
    double *entry = entries->values;
    for (const Syntax *item = node->first; item; item = item->next)
        if (item->key || names_a_variable(e, item))
            return refuse_on(e, item, "[ ] holds numbers; to join expressions, write stack(a, b)");
        else if (!evaluate_number(e, item, "an entry of [ ]", entry++))
            return false;
    return true;
}

bool evaluate_power(Interpreter *e, const Syntax *base, double exponent, Affine *value) {
    double number;
    if (names_a_variable(e, base))
        return fail_input(e->arena->error,
                          "a power or a root of a variable is not convex by the rules of a "
                          "formula; minimise sum_squares(...) or l2(...)^2, or bound l2(...)");
    return evaluate_number(e, base, "the base of a power", &number) &&
           (!isnan(pow(number, exponent)) ||
            fail_input(e->arena->error, "%g to the power %g is no real number", number,
                       exponent)) &&
           affine_create_number(pow(number, exponent), e->arena, value);
}

/* Products */

/* The matrix of `data` goes into the operator, and its factor into the gain. */
static const Matrix *take_factor(const Interpreter *e, Affine data, Affine *value) {
    *value = affine_times(*value, data.factor);
    data.factor = 1;
    return affine_data(&data, DATA_PLAIN, e->arena);
}

static bool multiply_matrices(const Interpreter *e, Affine left, Affine right, Affine *value) {
    Shape a = affine_shape(&left), b = affine_shape(&right);
    if (a.cols != b.rows)
        return fail_input(e->arena->error,
                          "cannot multiply " PRI_SHAPE " by " PRI_SHAPE
                          "; @ needs a row on its right for each column on its left%s",
                          SHAPE_SIDES(a), SHAPE_SIDES(b),
                          a.cols == shape_size(b) && !is_row_or_column(b)
                              ? ": for A vec(X), write matrix(X, A=A)"
                              : " (' transposes)");
    *value = left.linear ? left : right;
    const Matrix *matrix = take_factor(e, left.linear ? right : left, value);
    if (!matrix)
        return false;
    if (left.linear)
        return affine_apply(value, &OP_MULTIPLY, (OperatorArgs){.right = matrix}, e->arena);
    return b.cols == 1
               ? affine_apply(value, &OP_MATRIX, (OperatorArgs){.matrix = matrix}, e->arena)
               : affine_apply(value, &OP_MULTIPLY, (OperatorArgs){.left = matrix}, e->arena);
}

static bool multiply_entries(const Interpreter *e, Affine left, Affine right, Affine *value) {
    double number;
    bool data_is_right = left.linear || (!right.linear && affine_is_number(&right, &number));
    Affine data = data_is_right ? right : left;
    *value = data_is_right ? left : right;
    if (affine_is_number(&data, &number)) {
        *value = affine_times(*value, number);
        return true;
    }
    Shape a = affine_shape(&left), b = affine_shape(&right);
    if (shape_size(a) > 1 && shape_size(b) > 1 && !shapes_agree(a, b))
        return fail_input(e->arena->error,
                          "cannot multiply " PRI_SHAPE " by " PRI_SHAPE
                          " entry by entry; give them one shape, or write @ for the matrix product",
                          SHAPE_SIDES(a), SHAPE_SIDES(b));
    const Matrix *by = take_factor(e, data, value);
    return by && affine_spread(value, by->shape, e->arena) &&
           affine_apply(value, &OP_SCALE, (OperatorArgs){.matrix = by}, e->arena);
}

static bool evaluate_product(Interpreter *e, const Syntax *node, Affine *value) {
    Affine left, right;
    if (!evaluate(e, node->first, &left) || !evaluate(e, node->last, &right))
        return false;
    if (left.linear && right.linear)
        return fail_input(e->arena->error,
                          "a product of two variables is not convex; one side must be data (for a "
                          "square, minimise sum_squares(...))");
    if (node->kind == SYNTAX_MATRIX_PRODUCT)
        return multiply_matrices(e, left, right, value);
    Shape a = affine_shape(&left), b = affine_shape(&right);
    if (node->kind == SYNTAX_TIMES && shape_size(a) > 1 && shape_size(b) > 1)
        return fail_input(e->arena->error,
                          "* takes a number, but its sides are " PRI_SHAPE " and " PRI_SHAPE
                          "; write @ for the matrix product, or .* for the entrywise one",
                          SHAPE_SIDES(a), SHAPE_SIDES(b));
    return multiply_entries(e, left, right, value);
}

/* Any expression */

bool evaluate_parts(Interpreter *e, const Syntax *node, Affine *value) {
    Affine *parts = ARENA_NEW(e->scratch, Affine, node->count), *part = parts;
    for (const Syntax *item = node->first; item; item = item->next)
        if (item->key)
            return refuse_on(e, item, "stack has no keys; write stack(a, b)");
        else if (!parts || !evaluate(e, item, part++))
            return false;
    return (node->kind == SYNTAX_SUM ? affine_sum : affine_stack)(parts, node->count, e->arena,
                                                                  value);
}

static bool evaluate_scaled(Interpreter *e, const Syntax *node, double number, Affine *value) {
    if (!evaluate(e, node, value))
        return false;
    *value = affine_times(*value, number);
    return true;
}

static bool evaluate_unplaced(Interpreter *e, const Syntax *node, Affine *value) {
    double number;
    switch (node->kind) {
    case SYNTAX_NUMBER:
        return affine_create_number(node->number, e->arena, value);
    case SYNTAX_NAME:
        return scope_look_up(e->scope, node->name, value);
    case SYNTAX_CALL:
        return evaluate_call(e, node, value);
    case SYNTAX_LIST:
        return evaluate_list(e, node, value);
    case SYNTAX_SUM:
        return evaluate_parts(e, node, value);
    case SYNTAX_NEGATE:
        return evaluate_scaled(e, node->first, -1, value);
    case SYNTAX_TRANSPOSE:
        return evaluate(e, node->first, value) &&
               affine_apply(value, &OP_TRANSPOSE, (OperatorArgs){0}, e->arena);
    case SYNTAX_POWER:
        return evaluate_number(e, node->last, "an exponent", &number) &&
               evaluate_power(e, node->first, number, value);
    case SYNTAX_DIVIDE:
        return evaluate_reciprocal(e, node->last, &number) &&
               evaluate_scaled(e, node->first, number, value);
    case SYNTAX_TIMES:
    case SYNTAX_ENTRYWISE:
    case SYNTAX_MATRIX_PRODUCT:
        return evaluate_product(e, node, value);
    default:
        return fail_input(e->arena->error, "a comparison is a constraint; put it in subject_to");
    }
}

bool evaluate(Interpreter *e, const Syntax *node, Affine *value) {
    return evaluate_unplaced(e, node, value) || fail_on(e, node);
}
