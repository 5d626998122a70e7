/* The general model: a sum of terms over several variables, under constraints. */
#include "problem/expression.h"
#include "problem/formula/formula.h"
#include "problem/term.h"
#include "problem/types/type.h"

#include <string.h>

/* As in a .mat file, less the room for a suffix such as _sigma. */
enum { LONGEST_NAME = 57 };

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
    return cJSON_IsString(node) ? check_formula(tree, node)
                                : check_tagged(tree, node, "fn", FUNCTIONS, TERM_KEYS);
}

static bool check_constraint(ProblemTree *tree, const cJSON *node) {
    return cJSON_IsString(node) ? check_formula(tree, node)
                                : check_tagged(tree, node, "in", SETS, CONSTRAINT_KEYS);
}

static bool check_terms(ProblemTree *tree, const cJSON *node) {
    return cJSON_IsString(node) ? check_formula(tree, node)
                                : check_one_or_list(tree, node, check_term);
}

static bool check_constraints(ProblemTree *tree, const cJSON *node) {
    return cJSON_IsString(node) ? check_formula(tree, node)
                                : check_one_or_list(tree, node, check_constraint);
}

static bool check_name(ProblemTree *tree, const cJSON *node) {
    size_t length = formula_name_length(node->string);
    return (length > 0 && length <= LONGEST_NAME && !node->string[length]) ||
           refuse(tree, node,
                  "a name is a letter, then letters, digits and _, and at most %d characters "
                  "long; rename it",
                  LONGEST_NAME);
}

static bool check_datum(ProblemTree *tree, const cJSON *node) {
    if (json_member(json_member(tree->root, "variables"), node->string))
        return refuse(tree, node, "is also the name of a variable; rename one of them");
    return check_name(tree, node) && check_number_or_data(tree, node);
}

static bool check_named_data(ProblemTree *tree, const cJSON *node) {
    return check_map(tree, node, check_datum);
}

static const Key VARIABLE_KEYS[] = {
    {"shape", check_shape, REQUIRED}, {"complex", check_flag, OPTIONAL}, {0}};

/* The name becomes that of a file, or of a variable in one. */
static bool check_variable(ProblemTree *tree, const cJSON *node) {
    if (!check_name(tree, node))
        return false;
    if (strncmp(node->string, "dual", 4) == 0)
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
    {"data", check_named_data, OPTIONAL},
    {"minimize", check_terms, REQUIRED},
    {"subject_to", check_constraints, OPTIONAL},
    {0},
};

static bool add_object(Builder *builder, const cJSON *node, bool is_constraint) {
    Call call;
    Term term = {.of = expression_read(builder, json_member(node, "of"))};
    if (!term.of ||
        !call_read(builder, node, is_constraint ? "in" : "fn", is_constraint ? SETS : FUNCTIONS,
                   &call) ||
        !function_read(&call, &term.function) ||
        !expression_read_target(builder, node, "minus", DATA_PLAIN, term.of, &term.minus))
        return false;
    return term_add(&builder->problem->model, term, builder->arena) || fail_in(builder->tree, node);
}

static bool add_terms(Scope *scope, const char *key, bool are_constraints) {
    const cJSON *list = json_member(scope->builder->root, key);
    for (const cJSON *node = json_first(list); node; node = json_next(list, node))
        if (!(cJSON_IsString(node) ? formula_read(scope, node, are_constraints)
                                   : add_object(scope->builder, node, are_constraints)))
            return false;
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
    Scope scope;
    if (!scope_create(builder, &scope) || !add_terms(&scope, "minimize", false) ||
        !add_terms(&scope, "subject_to", true))
        return false;
    if (builder->problem->model.term_count == 0)
        return refuse(builder->tree, json_member(builder->root, "minimize"),
                      "there is nothing to solve; add a term or a constraint");
    return warn_of_unused(builder) && scope_warn_of_unused(&scope);
}

const ProblemType TYPE_COMPOSITE = {.keys = COMPOSITE_KEYS, .build = build};
