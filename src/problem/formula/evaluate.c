#include "problem/formula/evaluate.h"

#include "linalg/vector.h"
#include "problem/expression.h"
#include "problem/term.h"

#include <math.h>
#include <string.h>

/* Names */

bool scope_create(Builder *builder, Scope *scope) {
    const cJSON *data = json_member(builder->root, "data");
    *scope =
        (Scope){builder, data, ARENA_NEW(builder->arena, const Matrix *, cJSON_GetArraySize(data))};
    return scope->matrices != NULL;
}

bool scope_warn_of_unused(const Scope *scope) {
    Index k = 0;
    const cJSON *key;
    cJSON_ArrayForEach (key, scope->data)
        if (!scope->matrices[k++] &&
            !warnings_add(&scope->builder->problem->warnings,
                          "data.%s is in no formula, so it has no effect", key->string))
            return false;
    return true;
}

static const Expr *find_variable(const Scope *scope, const char *name) {
    const Model *model = &scope->builder->problem->model;
    for (Index j = 0; j < model->variable_count; j++)
        if (strcmp(model->variables[j].name, name) == 0)
            return scope->builder->variables[j];
    return NULL;
}

bool names_a_variable(const Evaluator *e, const Syntax *node) {
    if (node->kind == SYNTAX_NAME)
        return find_variable(e->scope, node->name);
    for (const Syntax *operand = node->first; operand; operand = operand->next)
        if (!operand->key && names_a_variable(e, operand))
            return true;
    return false;
}

static bool refuse_unknown_name(const Scope *scope, const char *name, Error *error) {
    Speller speller = {.typed = name};
    const cJSON *key;
    cJSON_ArrayForEach (key, json_member(scope->builder->root, "variables"))
        speller_offer(&speller, key->string);
    cJSON_ArrayForEach (key, scope->data)
        speller_offer(&speller, key->string);
    return fail_input(error, "%s is neither a variable nor a key of \"data\"; %s", name,
                      speller_advice(&speller).text);
}

/* Entries are checked only as they enter the model, since a select may leave some out. */
static bool evaluate_name(const Evaluator *e, const char *name, Affine *value) {
    const Scope *scope = e->scope;
    *value = (Affine){.linear = find_variable(scope, name), .gain = 1, .factor = 1};
    if (value->linear)
        return true;
    const Matrix **matrix = scope->matrices;
    const cJSON *key = scope->data ? scope->data->child : NULL;
    for (; key && strcmp(key->string, name) != 0; key = key->next)
        matrix++;
    if (!key)
        return refuse_unknown_name(scope, name, e->arena->error);
    if (!*matrix && !data_read(scope->builder, scope->data, name, DATA_ANY, matrix))
        return false;
    value->constant = *matrix;
    value->name = key->string;
    return true;
}

/* Numbers */

static bool create_number(const Evaluator *e, double number, Affine *value) {
    if (!affine_create_column(1, e->arena, value))
        return false;
    value->constant->values[0] = number;
    return true;
}

bool evaluate_number(Evaluator *e, const Syntax *node, const char *what, double *number) {
    Affine value;
    if (!evaluate(e, node, &value))
        return false;
    if (value.linear)
        return refuse_on(e, node, "%s must be a number: with a variable there, it is not convex",
                         what);
    return affine_is_number(&value, number) ||
           refuse_on(e, node, "%s must be one real number, but this is %s" PRI_SHAPE, what,
                     value.constant->shape.is_complex ? "complex, " : "",
                     SHAPE_SIDES(value.constant->shape));
}

static bool evaluate_list(Evaluator *e, const Syntax *node, Affine *column) {
    if (!affine_create_column(node->count, e->arena, column))
        return false;
    double *entry = column->constant->values;
    for (const Syntax *item = node->first; item; item = item->next)
        if (item->key || names_a_variable(e, item))
            return refuse_on(e, item, "[ ] holds numbers; to join expressions, write stack(a, b)");
        else if (!evaluate_number(e, item, "an entry of [ ]", entry++))
            return false;
    return true;
}

static bool evaluate_power(Evaluator *e, const Syntax *base, double exponent, Affine *value) {
    double number;
    if (names_a_variable(e, base))
        return fail_input(e->arena->error,
                          "a power or a root of a variable is not convex by the rules of a "
                          "formula; minimise sum_squares(...) or l2(...)^2, or bound l2(...)");
    return evaluate_number(e, base, "the base of a power", &number) &&
           (!isnan(pow(number, exponent)) ||
            fail_input(e->arena->error, "%g to the power %g is no real number", number,
                       exponent)) &&
           create_number(e, pow(number, exponent), value);
}

/* Products */

/* The matrix of `data` goes into the operator, and its factor into the gain. */
static const Matrix *take_factor(const Evaluator *e, Affine data, Affine *value) {
    *value = affine_times(*value, data.factor);
    data.factor = 1;
    return affine_data(&data, DATA_PLAIN, e->arena);
}

static bool multiply_matrices(const Evaluator *e, Affine left, Affine right, Affine *value) {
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

static bool multiply_entries(const Evaluator *e, Affine left, Affine right, Affine *value) {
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

static bool evaluate_product(Evaluator *e, const Syntax *node, Affine *value) {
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

bool evaluate_reciprocal(Evaluator *e, const Syntax *divisor, double *reciprocal) {
    double number;
    if (!evaluate_number(e, divisor, "a divisor", &number))
        return false;
    *reciprocal = 1 / number;
    return number != 0 || refuse_on(e, divisor, "this divisor is 0; change it");
}

/* Calls. Their keys become a JSON object, which is checked and read as one in the tree is. */

static cJSON *add_json(const Evaluator *e, cJSON *parent, int type) {
    cJSON *node = ARENA_NEW(e->scratch, cJSON, 1), **end = &parent->child;
    while (*end)
        end = &(*end)->next;
    if (node)
        node->type = type;
    return *end = node;
}

static bool convert_value(Evaluator *e, const Syntax *item, const char *key, cJSON *json) {
    bool takes_word = strcmp(key, "family") == 0 || strcmp(key, "norm") == 0;
    if (item->kind == SYNTAX_NAME && takes_word) {
        json->type = cJSON_String;
        json->valuestring = (char *)item->name;
        return true;
    }
    if (item->kind != SYNTAX_LIST) {
        json->type = cJSON_Number;
        return evaluate_number(e, item, key, &json->valuedouble);
    }
    for (const Syntax *entry = item->first; entry; entry = entry->next) {
        cJSON *number = add_json(e, json, cJSON_Number);
        if (!number || !evaluate_number(e, entry, key, &number->valuedouble))
            return false;
    }
    return true;
}

/* Data is held in the call. In the object an empty list stands for it, or for an unknown key. */
static bool add_key(Evaluator *e, const Syntax *item, const Key *key, cJSON *object, Call *call) {
    bool is_repeated = json_member(object, item->key);
    cJSON *json = add_json(e, object, cJSON_Array);
    if (!json)
        return false;
    json->string = (char *)item->key;
    if (!key || is_repeated)
        return true;
    if (!key_takes_data(key))
        return convert_value(e, item, key->name, json);
    Affine value;
    if (!evaluate(e, item, &value))
        return false;
    if (value.linear)
        return refuse_on(e, item, "%s must be data, not a variable", key->name);
    const Matrix *data = affine_data(&value, key_role(key->name), e->arena);
    call_add_data(call, key->name, data);
    return data || fail_on(e, item);
}

static bool refuse_operand(Evaluator *e, const Syntax *item, const Choice *choice) {
    return choice->keys ? refuse_on(e, item, "%s takes one operand, and then keys such as %s=...",
                                    choice->name, choice->keys->name)
                        : refuse_on(e, item, "%s takes one operand", choice->name);
}

/* name(operand, key=value, ...), with the choice's keys and the `common` ones. */
static bool evaluate_arguments(Evaluator *e, const Syntax *node, const Choice *choice,
                               const Key *common, Call *call, Affine *operand) {
    cJSON *object = ARENA_NEW(e->scratch, cJSON, 1);
    ProblemTree *tree = ARENA_NEW(e->scratch, ProblemTree, 1);
    if (!object || !tree)
        return false;
    object->type = cJSON_Object;
    *tree = (ProblemTree){.arena = e->scratch, .root = object};
    *call = (Call){choice, tree, object};
    if (node->first->key)
        return refuse_operand(e, node, choice);
    if (!evaluate(e, node->first, operand))
        return false;
    for (const Syntax *item = node->first->next; item; item = item->next) {
        if (!item->key || (!choice->keys && !common->name))
            return refuse_operand(e, item, choice);
        const Key *key = key_find(choice->keys, item->key);
        if (!add_key(e, item, key ? key : key_find(common, item->key), object, call))
            return false;
    }
    return check_object(tree, object, common, choice->keys);
}

static const Key NO_KEYS[] = {{0}};

bool evaluate_function(Evaluator *e, const Syntax *node, const Choice *choice,
                       FunctionSpec *function, Affine *operand) {
    static const Key COMMON_KEYS[] = {
        {"weight", check_nonnegative, OPTIONAL}, {"minus", check_number_or_data, OPTIONAL}, {0}};
    Call call;
    Affine parts[2];
    const FunctionKind *kind = choice->meaning;
    const Key *common = kind->role == ROLE_SET ? COMMON_KEYS + 1 : COMMON_KEYS;
    if (!evaluate_arguments(e, node, choice, common, &call, parts) ||
        !function_read(&call, function))
        return fail_on(e, node);
    parts[1] = (Affine){.constant = call_data(&call, "minus"), .factor = -1};
    return affine_sum(parts, parts[1].constant ? 2 : 1, e->arena, operand) || fail_on(e, node);
}

/* A function of data alone is a number, as in the weight 0.1 * linf(A' @ b). */
static bool evaluate_function_of_data(Evaluator *e, const Syntax *node, const Choice *choice,
                                      Affine *value) {
    Term term;
    Affine operand;
    if (!evaluate_function(e, node, choice, &term.function, &operand))
        return false;
    if (operand.linear)
        return fail_input(e->arena->error,
                          "%s(...) of a variable is not convex here by the rules of a formula: it "
                          "may be added to the objective, or if it is a norm, be <= a number",
                          choice->name);
    /* f(C) is the term f(0 - (-C)), whose shapes and fields a model checks and matches. */
    Model model = {0};
    operand = affine_times(operand, -1);
    term.of = expr_variable(0, affine_shape(&operand), e->scratch);
    term.minus = affine_data(&operand, DATA_PLAIN, e->scratch);
    if (!term.minus || !model_add_term(&model, term, e->scratch))
        return false;
    term = model.terms[0];
    FunctionContext context = {.workspace.arena = e->scratch, .plain = true};
    const Function *f = function_create(term.function, term.of->shape, &context);
    const double *minus = matrix_entries(term.minus, shape_size(term.of->shape), e->scratch);
    double *x = arena_doubles(e->scratch, shape_doubles(term.of->shape));
    if (!f || !minus || !x)
        return false;
    vector_scale(f->size, -1, minus, x);
    return create_number(e, function_value(f, x), value);
}

static bool evaluate_operator(Evaluator *e, const Syntax *node, const Choice *choice,
                              Affine *value) {
    Call call;
    OperatorArgs args;
    return evaluate_arguments(e, node, choice, NO_KEYS, &call, value) &&
           operator_args(&call, affine_shape(value), e->arena, &args) &&
           affine_apply(value, choice->meaning, args, e->arena);
}

static bool evaluate_parts(Evaluator *e, const Syntax *node, Affine *value) {
    Affine *parts = ARENA_NEW(e->scratch, Affine, node->count), *part = parts;
    for (const Syntax *item = node->first; item; item = item->next)
        if (item->key)
            return refuse_on(e, item, "stack has no keys; write stack(a, b)");
        else if (!parts || !evaluate(e, item, part++))
            return false;
    return (node->kind == SYNTAX_SUM ? affine_sum : affine_stack)(parts, node->count, e->arena,
                                                                  value);
}

static bool refuse_unknown_function(const Evaluator *e, const char *name) {
    static const Choice ELSEWHERE[] = {
        {"norm", "name the norm: l1, l2, linf, fro, nuclear or spectral", NULL},
        {"abs", "for the sum of the magnitudes write l1(...), and for the largest linf(...)", NULL},
        {"square", "write sum_squares(...)", NULL},
        {"tv", "write l1(diff(x)), or for a picture l21(gradient(X))", NULL},
        {"vec", "write stack(X)", NULL},
        {0},
    };
    Error *error = e->arena->error;
    const Choice *known = choice_find(ELSEWHERE, name);
    if (find_variable(e->scope, name) || json_member(e->scope->data, name))
        return fail_input(error,
                          "%s is not a function; to multiply write @ or *, and to take entries "
                          "select(%s, indices=[...])",
                          name, name);
    if (known)
        return fail_input(error, "there is no function %s; %s", name, (const char *)known->meaning);
    Speller speller = {.typed = name};
    const Choice *tables[] = {FUNCTIONS, SETS, OPERATORS};
    for (Index k = 0; k < COUNT_OF(tables); k++)
        for (const Choice *choice = tables[k]; choice->name; choice++)
            speller_offer(&speller, choice->name);
    speller_offer(&speller, "sqrt");
    return fail_input(error, "there is no function %s; %s", name, speller_advice(&speller).text);
}

static bool evaluate_call(Evaluator *e, const Syntax *node, Affine *value) {
    static const Choice SUM = {"sum"}, ROOT = {"sqrt"};
    Call call;
    const Choice *choice = choice_find(FUNCTIONS, node->name);
    if (choice)
        return evaluate_function_of_data(e, node, choice, value);
    if (choice_find(SETS, node->name))
        return fail_input(e->arena->error, "%s(...) is a whole constraint; put it in subject_to",
                          node->name);
    if (strcmp(node->name, ROOT.name) == 0)
        return node->count == 1 ? evaluate_power(e, node->first, 0.5, value)
                                : refuse_operand(e, node->last, &ROOT);
    choice = choice_find(OPERATORS, node->name);
    if (!choice)
        return refuse_unknown_function(e, node->name);
    if (choice->meaning)
        return evaluate_operator(e, node, choice, value);
    if (strcmp(choice->name, SUM.name) != 0)
        return evaluate_parts(e, node, value);
    return evaluate_arguments(e, node, &SUM, NO_KEYS, &call, value) &&
           affine_total(value, e->arena);
}

static bool evaluate_scaled(Evaluator *e, const Syntax *node, double number, Affine *value) {
    if (!evaluate(e, node, value))
        return false;
    *value = affine_times(*value, number);
    return true;
}

static bool evaluate_unplaced(Evaluator *e, const Syntax *node, Affine *value) {
    double number;
    switch (node->kind) {
    case SYNTAX_NUMBER:
        return create_number(e, node->number, value);
    case SYNTAX_NAME:
        return evaluate_name(e, node->name, value);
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

bool evaluate(Evaluator *e, const Syntax *node, Affine *value) {
    return evaluate_unplaced(e, node, value) || fail_on(e, node);
}
