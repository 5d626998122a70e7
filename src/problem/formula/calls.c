/* name(operand, key=value, ...) in a formula. The keys become a JSON object, which is checked and
 * read as one in the tree is. */
#include "linalg/vector.h"
#include "problem/expression.h"
#include "problem/formula/evaluate.h"
#include "problem/term.h"

#include <string.h>

static cJSON *add_json(const Interpreter *e, cJSON *parent, int type) {
    cJSON *node = ARENA_NEW(e->scratch, cJSON, 1), **end = &parent->child;
    while (*end)
        end = &(*end)->next;
    if (node)
        node->type = type;
    return *end = node;
}

static bool convert_value(Interpreter *e, const Syntax *item, const char *key, cJSON *json) {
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
static bool add_key(Interpreter *e, const Syntax *item, const Key *key, cJSON *object, Call *call) {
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

static bool refuse_operand(Interpreter *e, const Syntax *item, const Choice *choice) {
    return choice->keys ? refuse_on(e, item, "%s takes one operand, and then keys such as %s=...",
                                    choice->name, choice->keys->name)
                        : refuse_on(e, item, "%s takes one operand", choice->name);
}

/* name(operand, key=value, ...), with the choice's keys and the `common` ones. */
static bool evaluate_arguments(Interpreter *e, const Syntax *node, const Choice *choice,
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

bool evaluate_function(Interpreter *e, const Syntax *node, const Choice *choice,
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
static bool evaluate_function_of_data(Interpreter *e, const Syntax *node, const Choice *choice,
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
    return affine_create_number(function_value(f, x), e->arena, value);
}

static bool evaluate_operator(Interpreter *e, const Syntax *node, const Choice *choice,
                              Affine *value) {
    Call call;
    OperatorArgs args;
    return evaluate_arguments(e, node, choice, NO_KEYS, &call, value) &&
           operator_args(&call, affine_shape(value), e->arena, &args) &&
           affine_apply(value, choice->meaning, args, e->arena);
}

static bool refuse_unknown_function(const Interpreter *e, const char *name) {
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
    if (scope_find_variable(e->scope, name) || json_member(e->scope->data, name))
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

bool evaluate_call(Interpreter *e, const Syntax *node, Affine *value) {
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
