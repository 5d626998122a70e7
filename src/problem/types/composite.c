/* The general model: a sum of terms over several variables, under constraints. */
#include "io/number.h"
#include "linalg/entry.h"
#include "problem/data.h"
#include "problem/expression.h"
#include "problem/types/type.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* As in a .mat file, less the room for a suffix such as _sigma. */
enum { LONGEST_NAME = 57 };

/* clang-format off */
#define NORMS \
    {"nuclear", &FN_NUCLEAR, NULL}, {"fro", &FN_L2, NULL}, {"spectral", &FN_SPECTRAL, NULL}, \
    {"l1", &FN_L1, NULL}, {"l2", &FN_L2, NULL}, {"linf", &FN_LINF, NULL}, {"l21", &FN_L21, NULL}
/* clang-format on */

static const Choice BALL_NORMS[] = {NORMS, {0}};

static const Choice FUNCTIONS[] = {
    NORMS,
    {"sum_squares", &FN_SUM_SQUARES, NULL},
    {"huber", &FN_HUBER, KEYS({"threshold", check_positive, REQUIRED})},
    {"quantile", &FN_QUANTILE, KEYS({"level", check_fraction, REQUIRED})},
    {"linear", &FN_LINEAR,
     KEYS({"coefficients", check_number_or_data, REQUIRED}, {"weight", check_number, OPTIONAL})},
    {0},
};

static bool check_ball_norm(ProblemTree *tree, const cJSON *node) {
    return check_choice(tree, node, BALL_NORMS);
}

static const Choice SETS[] = {
    {"zero", &SET_ZERO, NULL},
    {"nonnegative", &SET_NONNEGATIVE, NULL},
    {"box", &SET_BOX,
     KEYS({"lower", check_number_or_data, OPTIONAL}, {"upper", check_number_or_data, OPTIONAL})},
    {"ball", &SET_BALL,
     KEYS({"norm", check_ball_norm, OPTIONAL}, {"radius", check_nonnegative, REQUIRED})},
    {"psd", &SET_PSD, NULL},
    {"soc", &SET_SOC, NULL},
    {0},
};

static const Key TERM_KEYS[] = {
    {"fn", check_nothing, REQUIRED},
    {"of", check_expression, REQUIRED},
    {"minus", check_number_or_data, OPTIONAL},
    {"weight", check_nonnegative, OPTIONAL},
    {0},
};

static const Key CONSTRAINT_KEYS[] = {
    {"in", check_nothing, REQUIRED},
    {"of", check_expression, REQUIRED},
    {"minus", check_number_or_data, OPTIONAL},
    {0},
};

static bool check_term(ProblemTree *tree, const cJSON *node) {
    return check_tagged(tree, node, "fn", FUNCTIONS, TERM_KEYS);
}

static bool check_constraint(ProblemTree *tree, const cJSON *node) {
    return check_tagged(tree, node, "in", SETS, CONSTRAINT_KEYS);
}

static bool check_terms(ProblemTree *tree, const cJSON *node) {
    return check_list(tree, node, check_term);
}

static bool check_constraints(ProblemTree *tree, const cJSON *node) {
    return check_list(tree, node, check_constraint);
}

static const Key VARIABLE_KEYS[] = {
    {"shape", check_shape, REQUIRED}, {"complex", check_flag, OPTIONAL}, {0}};

/* The name becomes that of a file, or of a variable in one. */
static bool check_variable(ProblemTree *tree, const cJSON *node) {
    const char *name = node->string;
    size_t length = 0;
    while (isascii(name[length]) && (isalnum(name[length]) || name[length] == '_'))
        length++;
    if (name[length] || length > LONGEST_NAME || !isalpha(name[0]))
        return refuse(tree, node,
                      "a variable's name is a letter, then letters, digits and _, and at most %d "
                      "characters long; rename it",
                      LONGEST_NAME);
    if (strncmp(name, "dual", 4) == 0)
        return refuse(tree, node, "names that start with dual are kept for the duals; rename it");
    return cJSON_IsObject(node) ? check_object(tree, node, VARIABLE_KEYS, NULL)
                                : check_shape(tree, node);
}

static Shape read_variable(const cJSON *node) {
    if (!cJSON_IsObject(node))
        return shape_read(node);
    Shape shape = shape_read(json_member(node, "shape"));
    shape.is_complex = cJSON_IsTrue(json_member(node, "complex"));
    return shape;
}

static bool check_variables(ProblemTree *tree, const cJSON *node) {
    return check_map(tree, node, check_variable) &&
           check_that(tree, node, node->child, "one variable or more, such as {\"x\": [10]}");
}

static const Key COMPOSITE_KEYS[] = {
    {"variables", check_variables, REQUIRED},
    {"minimize", check_terms, REQUIRED},
    {"subject_to", check_constraints, OPTIONAL},
    {0},
};

static bool read_bounds(Builder *builder, const cJSON *node, FunctionSpec *box) {
    if (!data_read(builder, node, "lower", DATA_BOUND, &box->lower) ||
        !data_read(builder, node, "upper", DATA_BOUND, &box->upper))
        return false;
    return box->lower || box->upper ||
           refuse(builder->tree, node, "a box needs \"lower\", \"upper\" or both; add one");
}

static double bound_at(const Matrix *bound, Index position, double otherwise) {
    return bound ? matrix_entry(bound, shape_size(bound->shape) > 1 ? position : 0) : otherwise;
}

/* At the entries that `bound` stores. */
static bool check_room(const FunctionSpec *box, const Matrix *bound, Error *error) {
    for (Index k = 0; bound && k < bound->count; k++) {
        double lower = bound_at(box->lower, matrix_position(bound, k), -INFINITY);
        double upper = bound_at(box->upper, matrix_position(bound, k), INFINITY);
        if (lower > upper || lower == INFINITY || upper == -INFINITY)
            return fail_input(error,
                              "no value lies between lower (%s) and upper (%s) at %s, so the box "
                              "is infeasible; change one of them",
                              number_text(lower).text, number_text(upper).text,
                              data_entry_name(bound, k).text);
    }
    return true;
}

static bool add_term(Model *model, Term term, Arena *arena) {
    const FunctionSpec *function = &term.function;
    return model_add_term(model, term, arena) &&
           check_room(function, function->lower, arena->error) &&
           check_room(function, function->upper, arena->error);
}

static bool read_function(Builder *builder, const cJSON *node, FunctionSpec *function) {
    *function = (FunctionSpec){
        .kind = choice_read(node, "fn", FUNCTIONS, choice_read(node, "in", SETS, NULL)),
        .weight = json_number(node, "weight", 1),
        .radius = json_number(node, "radius", 0),
        .threshold = json_number(node, "threshold", 0),
        .level = json_number(node, "level", 0)};
    if (function->kind == &SET_BALL && function->radius == 0)
        function->kind = &SET_ZERO;
    if (function->kind == &SET_BALL)
        function->norm = choice_read(node, "norm", BALL_NORMS, &FN_L2);
    return data_read(builder, node, "coefficients", DATA_PLAIN, &function->coefficients) &&
           (function->kind != &SET_BOX || read_bounds(builder, node, function));
}

static bool add_terms(Builder *builder, const char *key) {
    const cJSON *node;
    cJSON_ArrayForEach (node, json_member(builder->root, key)) {
        Term term = {.of = expression_read(builder, json_member(node, "of"))};
        if (!term.of || !read_function(builder, node, &term.function) ||
            !data_read(builder, node, "minus", DATA_PLAIN, &term.minus))
            return false;
        if (!add_term(&builder->problem->model, term, builder->arena))
            return fail_in(builder->tree, node);
    }
    return true;
}

static void mark_variables(const Expr *expr, bool *used) {
    if (expr->kind == EXPR_VARIABLE)
        used[expr->variable] = true;
    for (Index k = 0; k < expr->input_count; k++)
        mark_variables(expr->inputs[k], used);
}

static bool warn_of_unused(Builder *builder) {
    const Model *model = &builder->problem->model;
    bool *used = ARENA_NEW(builder->arena, bool, model->variable_count);
    if (!used)
        return false;
    for (Index i = 0; i < model->term_count; i++)
        mark_variables(model->terms[i].of, used);
    for (Index j = 0; j < model->variable_count; j++)
        if (!used[j] && !warnings_add(&builder->problem->warnings,
                                      "the variable %s is in no term or constraint, so it stays 0",
                                      model->variables[j].name))
            return false;
    return true;
}

static bool build(Builder *builder) {
    const cJSON *variable;
    cJSON_ArrayForEach (variable, json_member(builder->root, "variables"))
        if (!builder_add_variable(builder, variable->string, read_variable(variable)))
            return false;
    if (!add_terms(builder, "minimize") || !add_terms(builder, "subject_to"))
        return false;
    if (builder->problem->model.term_count == 0)
        return refuse(builder->tree, json_member(builder->root, "minimize"),
                      "there is nothing to solve; add a term or a constraint");
    return warn_of_unused(builder);
}

const ProblemType TYPE_COMPOSITE = {.keys = COMPOSITE_KEYS, .build = build};
