/* Objectives and constraints. Each becomes terms f(K x - c), in the form that a tree would give. */
#include "io/number.h"
#include "linalg/entry.h"
#include "problem/formula/evaluate.h"
#include "problem/term.h"

#include <math.h>

static const double LARGEST_WEIGHT = 1e90; /* as for any number in the tree */

static bool is_zero(const Matrix *data) {
    return shape_size(data->shape) == 1 &&
           entry_is_zero(shape_parts(data->shape), matrix_find(data, 0), 0);
}

/* Whether f(-v) = f(v). */
static bool is_even(const FunctionKind *kind) {
    return kind->role == ROLE_NORM || kind->traits.absolute || kind == &SET_ZERO ||
           kind == &SET_BALL;
}

static bool add_term(const Interpreter *e, FunctionSpec function, Affine of) {
    Model *model = &e->scope->builder->problem->model;
    if (!of.linear)
        return fail_input(e->arena->error, "this has no variable, so it has no effect; remove it");
    if (!(fabs(function.weight) <= LARGEST_WEIGHT && function.radius <= LARGEST_WEIGHT))
        return fail_input(e->arena->error,
                          "a weight or a radius must be finite and at most 1e90 in magnitude");
    if (model->term_count == 2 * MAX_LIST_LENGTH)
        return fail_input(e->arena->error, "a model can have at most %d terms; stack some of them",
                          2 * MAX_LIST_LENGTH);
    if (of.gain < 0 && is_even(function.kind))
        of = affine_times(of, -1);
    Affine negated = affine_times(of, -1);
    Term term = {function, affine_expr(&of, e->arena), affine_data(&negated, DATA_PLAIN, e->arena)};
    if (!term.minus)
        return false;
    term.minus = is_zero(term.minus) ? NULL : term.minus;
    return term_add(model, term, e->arena);
}

/* weight x rest */
typedef struct {
    const Syntax *rest;
    double weight;
} Weighted;

/* Moves signs, and numbers that multiply or divide, from the rest into the weight. */
static bool take_off_numbers(Interpreter *e, Weighted *w) {
    for (;;) {
        const Syntax *node = w->rest, *rest = node->first;
        double number = -1;
        if (node->kind == SYNTAX_TIMES || node->kind == SYNTAX_ENTRYWISE) {
            bool leads = !names_a_variable(e, node->first);
            Affine factor;
            rest = leads ? node->last : node->first;
            if (!leads && names_a_variable(e, node->last))
                return true;
            if (!evaluate(e, leads ? node->first : node->last, &factor))
                return false;
            if (!affine_is_number(&factor, &number))
                return true;
        } else if (node->kind == SYNTAX_DIVIDE) {
            if (!evaluate_reciprocal(e, node->last, &number))
                return false;
        } else if (node->kind != SYNTAX_NEGATE) {
            return true;
        }
        *w = (Weighted){rest, w->weight * number};
    }
}

static const Choice *called(const Syntax *node, const Choice *choices) {
    return node->kind == SYNTAX_CALL ? choice_find(choices, node->name) : NULL;
}

/* The objective */

static bool is_real_product(const Expr *expr, const OperatorKind *kind) {
    return expr->op && expr->op->kind == kind && !expr->shape.is_complex;
}

/* A linear term is <C, e>, with C as its coefficients and not as an operator, where it was written
 * as c' @ e, sum(e), sum(C .* e) or trace(C @ e). `coefficients` starts as the number 1. */
static bool move_into_coefficients(const Expr **of, Affine *coefficients, Arena *arena) {
    const Expr *expr = *of;
    if (!expr->op)
        return true;
    const Expr *input = expr->inputs[0];
    if (is_real_product(expr, &OP_MATRIX)) {
        coefficients->constant = expr->op->args.matrix;
        *of = input;
        OperatorArgs sides = {.shape = {input->shape.rows, input->shape.cols}};
        if (!affine_apply(coefficients, &OP_RESHAPE, sides, arena))
            return false;
        if (!is_real_product(input, &OP_SCALE))
            return true;
        *of = input->inputs[0];
        return affine_apply(coefficients, &OP_SCALE, input->op->args, arena);
    }
    if (!is_real_product(expr, &OP_TRACE) || !is_real_product(input, &OP_MULTIPLY))
        return true;
    const OperatorArgs *sides = &input->op->args;
    if ((sides->left && sides->right) || input->shape.rows != input->shape.cols)
        return true;
    coefficients->constant = sides->left ? sides->left : sides->right;
    *of = input->inputs[0];
    return affine_apply(coefficients, &OP_TRANSPOSE, (OperatorArgs){0}, arena);
}

static bool add_linear(Interpreter *e, const Syntax *node, double weight) {
    Affine value, coefficients;
    if (!evaluate(e, node, &value) || !affine_create_number(1, e->arena, &coefficients))
        return false;
    Shape shape = affine_shape(&value);
    if (!value.linear)
        return fail_input(e->arena->error, "a constant does not move the minimum; remove it");
    if (shape_size(shape) > 1)
        return fail_input(e->arena->error,
                          "a term of the objective is one number, but this is " PRI_SHAPE
                          "; put it in a function, such as l1(...) or sum(...)",
                          SHAPE_SIDES(shape));
    if (shape.is_complex || matrix_is_complex(value.constant))
        return fail_input(e->arena->error, "this term is complex; put it in real(...)");
    if (!value.constant) {
        weight *= value.gain;
        value.gain = 1;
        if (!move_into_coefficients(&value.linear, &coefficients, e->arena))
            return false;
    }
    FunctionSpec linear = {.kind = &FN_LINEAR,
                           .weight = weight,
                           .coefficients = affine_data(&coefficients, DATA_PLAIN, e->arena)};
    return linear.coefficients && add_term(e, linear, value);
}

/* weight f(...), or with `exponent` weight l2(...)^2. */
static bool add_function(Interpreter *e, const Syntax *call, const Syntax *exponent,
                         double weight) {
    FunctionSpec function;
    Affine operand;
    double power = 1;
    if (!evaluate_function(e, call, called(call, FUNCTIONS), &function, &operand) ||
        (exponent && !evaluate_number(e, exponent, "an exponent", &power)))
        return false;
    if (power == 2 && function.kind == &FN_L2)
        function =
            (FunctionSpec){.kind = &FN_SUM_SQUARES, .weight = function.weight * function.weight};
    else if (power != 1)
        return fail_input(e->arena->error, "of all powers only l2(...)^2 is convex by the rules of "
                                           "a formula; remove the exponent");
    function.weight *= weight;
    if (function.weight < 0 && function.kind != &FN_LINEAR)
        return refuse_on(e, call,
                         "%s has the weight %s, so the objective is not convex; a weight must be 0 "
                         "or more",
                         call->name, number_text(function.weight).text);
    return add_term(e, function, operand);
}

static bool add_objective(Interpreter *e, Weighted w) {
    if (!take_off_numbers(e, &w))
        return false;
    const Syntax *node = w.rest;
    if (node->kind == SYNTAX_SUM) {
        for (const Syntax *part = node->first; part; part = part->next)
            if (!add_objective(e, (Weighted){part, w.weight}))
                return false;
        return true;
    }
    const Syntax *exponent = node->kind == SYNTAX_POWER ? node->last : NULL;
    const Syntax *base = exponent ? node->first : node;
    return (called(base, FUNCTIONS) ? add_function(e, base, exponent, w.weight)
                                    : add_linear(e, node, w.weight)) ||
           fail_on(e, node);
}

/* Constraints */

static bool is_comparison(const Syntax *node) {
    return node->kind == SYNTAX_EQUAL || node->kind == SYNTAX_AT_MOST ||
           node->kind == SYNTAX_AT_LEAST;
}

static bool is_function_of_variable(const Interpreter *e, const Syntax *node) {
    return called(node, FUNCTIONS) && names_a_variable(e, node);
}

/* weight norm(...) <= limit */
static bool add_ball(Interpreter *e, Weighted norm, const Syntax *limit) {
    const Syntax *call = norm.rest;
    FunctionSpec function;
    Affine operand;
    double radius;
    if (!evaluate_function(e, call, called(call, FUNCTIONS), &function, &operand))
        return false;
    if (!function_has_ball(function.kind))
        return refuse_on(e, call, "%s cannot be bounded; %s", call->name,
                         function.kind == &FN_LINEAR
                             ? "write sum(C .* ...)"
                             : "bound l1, l2, linf, l21, nuclear or spectral, or minimise it");
    if (names_a_variable(e, limit))
        return refuse_on(e, limit,
                         "a norm is convex by the rules of a formula only under a number; for "
                         "l2(x) <= t write soc(stack(t, x)), and for linf(x) <= t, -t <= x <= t");
    if (!evaluate_number(e, limit, "the bound on a norm", &radius))
        return false;
    if (!(norm.weight * function.weight > 0))
        return refuse_on(e, call, "a bound on a norm is convex only if its weight is above 0");
    if (radius < 0)
        return refuse_on(e, limit, "no norm is below 0, so this is infeasible; raise the bound");
    return add_term(e, function_ball(function.kind, radius / (norm.weight * function.weight)),
                    operand);
}

static bool evaluate_difference(Interpreter *e, const Syntax *a, const Syntax *b,
                                Affine *difference) {
    Affine sides[2];
    if (!evaluate(e, a, &sides[0]) || !evaluate(e, b, &sides[1]))
        return false;
    sides[1] = affine_times(sides[1], -1);
    return affine_sum(sides, 2, e->arena, difference);
}

static bool is_finite(const Matrix *data) {
    for (Index k = 0; k < matrix_doubles(data); k++)
        if (isinf(data->values[k]))
            return false;
    return true;
}

/* With a positive gain, this is K x >= c, and else K x <= c. Only a box takes an infinite bound. */
static bool add_nonnegative(const Interpreter *e, Affine value) {
    bool is_upper = value.gain < 0;
    if (!value.linear || (!is_upper && (!value.constant || is_finite(value.constant))))
        return add_term(e, (FunctionSpec){.kind = &SET_NONNEGATIVE, .weight = 1}, value);
    Affine limit = affine_times(value, is_upper ? 1 : -1);
    FunctionSpec box = {.kind = &SET_BOX, .weight = 1};
    const Matrix **bound = is_upper ? &box.upper : &box.lower;
    *bound = affine_data(&limit, DATA_BOUND, e->arena);
    return *bound && add_term(e, box, (Affine){.linear = value.linear, .gain = fabs(value.gain)});
}

static bool add_comparison(Interpreter *e, SyntaxKind kind, const Syntax *left,
                           const Syntax *right) {
    const Syntax *lesser = kind == SYNTAX_AT_LEAST ? right : left;
    const Syntax *greater = kind == SYNTAX_AT_LEAST ? left : right;
    Weighted low = {lesser, 1};
    Affine difference;
    if (!take_off_numbers(e, &low))
        return false;
    if (kind != SYNTAX_EQUAL && is_function_of_variable(e, low.rest))
        return add_ball(e, low, greater);
    if (kind == SYNTAX_EQUAL)
        return evaluate_difference(e, left, right, &difference) &&
               add_term(e, (FunctionSpec){.kind = &SET_ZERO, .weight = 1}, difference);
    return evaluate_difference(e, greater, lesser, &difference) && add_nonnegative(e, difference);
}

static bool evaluate_bound(Interpreter *e, const Syntax *node, const Matrix **bound) {
    Affine value;
    return evaluate(e, node, &value) &&
           ((*bound = affine_data(&value, DATA_BOUND, e->arena)) || fail_on(e, node));
}

static bool add_box(Interpreter *e, const Syntax *lower, const Syntax *middle,
                    const Syntax *upper) {
    FunctionSpec box = {.kind = &SET_BOX, .weight = 1};
    Affine value;
    return evaluate_bound(e, lower, &box.lower) && evaluate(e, middle, &value) &&
           evaluate_bound(e, upper, &box.upper) && add_term(e, box, value);
}

/* a <= b <= c is a box if a and c are data, and else a <= b and b <= c. */
static bool add_chain(Interpreter *e, const Syntax *node) {
    const Syntax *before = node->first, *last = node->last;
    if (!is_comparison(before))
        return add_comparison(e, node->kind, before, last) || fail_on(e, node);
    if (before->kind != node->kind)
        return refuse_on(e, node, "comparisons in a row must be alike, as in 0 <= x <= 1");
    const Syntax *first = before->first, *middle = before->last;
    bool rises = node->kind == SYNTAX_AT_MOST;
    if (node->kind != SYNTAX_EQUAL && !is_comparison(first) && !names_a_variable(e, first) &&
        !names_a_variable(e, last))
        return add_box(e, rises ? first : last, middle, rises ? last : first);
    return add_chain(e, before) &&
           (add_comparison(e, node->kind, middle, last) || fail_on(e, node));
}

static bool add_constraint(Interpreter *e, const Syntax *node) {
    const Choice *set = called(node, SETS);
    FunctionSpec function;
    Affine operand;
    if (is_comparison(node))
        return add_chain(e, node);
    if (set)
        return evaluate_function(e, node, set, &function, &operand) &&
               add_term(e, function, operand);
    if (node->kind == SYNTAX_CALL && !called(node, FUNCTIONS) && !evaluate(e, node, &operand))
        return false; /* for the advice on a misspelt name */
    return fail_input(
        e->arena->error,
        "a constraint compares two sides by ==, <= or >=, or is psd(...) or soc(...)");
}

bool formula_read(Scope *scope, const cJSON *text, bool is_constraint) {
    Arena *arena = scope->builder->arena, scratch = arena_create(arena->error);
    Interpreter e = {scope, arena, &scratch};
    const char *end;
    const Syntax *node = syntax_parse(text->valuestring, &scratch, &end);
    bool ok =
        node &&
        ((is_constraint ? add_constraint(&e, node) : add_objective(&e, (Weighted){node, 1})) ||
         fail_on(&e, node));
    arena_free_scratch(&scratch, arena);
    if (ok)
        return true;
    syntax_locate(text->valuestring, e.fault ? e.fault : end, arena->error);
    return fail_in(scope->builder->tree, text);
}
