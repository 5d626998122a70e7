#include "problem/expression.h"

#include "io/number.h"
#include "linalg/daubechies.h"
#include "linalg/entry.h"
#include "problem/observed.h"
#include "problem/spelling.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static bool check_parts(ProblemTree *tree, const cJSON *node) {
    return check_one_or_list(tree, node, check_expression) &&
           check_that(tree, node, node->child, "one expression or more");
}

static bool check_axis(ProblemTree *tree, const cJSON *node) {
    return check_whole(tree, node, 1, 2);
}

/* A family means its number of vanishing moments. */
#define FAMILY(name, moments)                                                                      \
    { name, &(const int){moments}, NULL }
static const Choice FAMILIES[] = {FAMILY("haar", 1),
                                  FAMILY("db2", 2),
                                  FAMILY("db3", 3),
                                  FAMILY("db4", 4),
                                  FAMILY("db5", 5),
                                  FAMILY("db6", 6),
                                  FAMILY("db7", 7),
                                  FAMILY("db8", 8),
                                  FAMILY("db9", 9),
                                  FAMILY("db10", MAX_MOMENTS),
                                  {0}};

static bool check_family(ProblemTree *tree, const cJSON *node) {
    return check_choice(tree, node, FAMILIES);
}

static const Key AXIS_KEYS[] = {{"axis", check_axis, OPTIONAL}, {0}};
static const Key WAVELET_KEYS[] = {
    {"family", check_family, OPTIONAL}, {"levels", check_size, OPTIONAL}, {0}};

const Choice OPERATORS[] = {
    {"matrix", &OP_MATRIX, KEYS({"A", check_data, REQUIRED})},
    {"multiply", &OP_MULTIPLY,
     KEYS({"left", check_data, OPTIONAL}, {"right", check_data, OPTIONAL})},
    {"scale", &OP_SCALE, KEYS({"by", check_number_or_data, REQUIRED})},
    {"select", &OP_SELECT,
     KEYS({"indices", check_number_or_data, OPTIONAL}, {"mask", check_data, OPTIONAL})},
    {"sum", NULL, KEYS({"of", check_parts, REQUIRED})},
    {"stack", NULL, KEYS({"of", check_parts, REQUIRED})},
    {"transpose", &OP_TRANSPOSE, NULL},
    {"reshape", &OP_RESHAPE, KEYS({"shape", check_shape, REQUIRED})},
    {"hankel", &OP_HANKEL, KEYS({"rows", check_size, OPTIONAL}, {"block", check_shape, OPTIONAL})},
    {"diff", &OP_DIFF, AXIS_KEYS},
    {"gradient", &OP_GRADIENT, NULL},
    {"diag", &OP_DIAG, NULL},
    {"trace", &OP_TRACE, NULL},
    {"dct", &OP_DCT, NULL},
    {"idct", &OP_IDCT, NULL},
    {"fft", &OP_FFT, AXIS_KEYS},
    {"ifft", &OP_IFFT, AXIS_KEYS},
    {"wavelet", &OP_WAVELET, WAVELET_KEYS},
    {"iwavelet", &OP_IWAVELET, WAVELET_KEYS},
    {"real", &OP_REAL, NULL},
    {"imag", &OP_IMAG, NULL},
    {"conj", &OP_CONJ, NULL},
    {"conv", &OP_CONV, KEYS({"kernel", check_data, REQUIRED})},
    {0},
};

static const Key EXPRESSION_KEYS[] = {
    {"op", check_nothing, REQUIRED}, {"of", check_expression, REQUIRED}, {0}};

bool check_expression(ProblemTree *tree, const cJSON *node) {
    return cJSON_IsString(node) || (check_that(tree, node, cJSON_IsObject(node),
                                               "a variable's name or {\"op\": ..., \"of\": ...}") &&
                                    check_tagged(tree, node, "op", OPERATORS, EXPRESSION_KEYS));
}

static const Expr *read_variable(Builder *builder, const cJSON *node) {
    const Model *model = &builder->problem->model;
    /* The one variable of a named type is not the user's to name: x and X both mean it. */
    int (*compare)(const char *, const char *) =
        json_member(builder->root, "variables") ? strcmp : strcasecmp;
    for (Index j = 0; j < model->variable_count; j++)
        if (compare(model->variables[j].name, node->valuestring) == 0)
            return builder->variables[j];
    if (json_member(builder->root, "variables") && strpbrk(node->valuestring, "+-*@('")) {
        (void)refuse(builder->tree, node,
                     "is a variable's name, not a formula; write the whole term or constraint as "
                     "one, such as \"l1(A @ x - b)\"");
        return NULL;
    }
    Speller speller = {.typed = node->valuestring};
    for (Index j = 0; j < model->variable_count; j++)
        speller_offer(&speller, model->variables[j].name);
    (void)refuse(builder->tree, node, "%s is not a variable; %s", json_describe(node).text,
                 speller_advice(&speller).text);
    return NULL;
}

static bool convert_indices(const Matrix *indices, Shape input, Arena *arena, OperatorArgs *args) {
    if (!is_row_or_column(indices->shape))
        return fail_input(arena->error,
                          "is " PRI_SHAPE " but must be a vector; entry (i, j) has the index "
                          "i + (j - 1) x %" PRI_INDEX,
                          SHAPE_SIDES(indices->shape), input.rows);
    if (indices->count < shape_size(indices->shape))
        return fail_input(arena->error, "is sparse; for a pattern, use the key \"mask\"");
    Index *positions = ARENA_NEW(arena, Index, indices->count);
    for (Index k = 0; positions && k < indices->count; k++) {
        double index = indices->values[k];
        if (index < 1 || index > (double)shape_size(input) || index != floor(index))
            return fail_input(arena->error,
                              "%s is %s, but the indices of its " PRI_SHAPE
                              " input are the whole numbers from 1 to %" PRI_INDEX,
                              data_entry_name(indices, k).text, number_text(index).text,
                              SHAPE_SIDES(input), shape_size(input));
        positions[k] = (Index)index - 1;
    }
    args->positions = positions;
    args->count = indices->count;
    return positions != NULL;
}

static bool convert_mask(const Matrix *mask, Shape input, Arena *arena, OperatorArgs *args) {
    bool flattened = is_row_or_column(mask->shape) && shape_size(mask->shape) == shape_size(input);
    if (!flattened && !shape_equal(mask->shape, input))
        return fail_input(arena->error,
                          "is " PRI_SHAPE " but its input is " PRI_SHAPE "; give them one shape",
                          SHAPE_SIDES(mask->shape), SHAPE_SIDES(input));
    Matrix marked;
    if (!entries_marked(mask, arena, &marked))
        return false;
    args->positions = marked.positions;
    args->count = marked.count;
    return marked.count > 0 ||
           fail_input(arena->error, "is 0 everywhere; mark the entries to select with 1");
}

static bool read_selection(const Call *call, Shape input, Arena *arena, OperatorArgs *args) {
    const Matrix *indices = call_data(call, "indices"), *mask = call_data(call, "mask");
    if (!indices == !mask)
        return refuse(call->tree, call->keys,
                      "select takes either \"indices\" or \"mask\"; give one");
    return (mask ? convert_mask(mask, input, arena, args)
                 : convert_indices(indices, input, arena, args)) ||
           fail_in(call->tree, json_member(call->keys, mask ? "mask" : "indices"));
}

/* The tables let each kind have only its own keys, so one reader serves them all. */
static OperatorArgs read_args(const Call *call) {
    const cJSON *keys = call->keys, *block = json_member(keys, "block");
    const Matrix *a = call_data(call, "A"), *by = call_data(call, "by");
    return (OperatorArgs){
        .matrix = a ? a : (by ? by : call_data(call, "kernel")),
        .left = call_data(call, "left"),
        .right = call_data(call, "right"),
        .shape = shape_read(block ? block : json_member(keys, "shape")),
        .rows = json_index(keys, "rows", 0),
        .axis = (int)json_index(keys, "axis", 0),
        .moments = *(const int *)choice_read(keys, "family", FAMILIES, FAMILIES[0].meaning),
        .levels = (int)json_index(keys, "levels", 0)};
}

bool operator_args(const Call *call, Shape input, Arena *arena, OperatorArgs *args) {
    const OperatorKind *kind = call->choice->meaning;
    *args = read_args(call);
    if (kind == &OP_MULTIPLY && !args->left && !args->right)
        return refuse(call->tree, call->keys,
                      "multiply needs \"left\", \"right\" or both; add one");
    return kind != &OP_SELECT || read_selection(call, input, arena, args);
}

static const Expr *located(Builder *builder, const cJSON *node, const Expr *expr) {
    if (!expr)
        tree_locate(builder->tree, node);
    return expr;
}

static const Expr *read_operator(Builder *builder, const Call *call) {
    OperatorArgs args;
    const Expr *input = expression_read(builder, json_member(call->keys, "of"));
    if (!input || !operator_args(call, input->shape, builder->arena, &args))
        return NULL;
    return located(builder, call->keys,
                   expr_apply(call->choice->meaning, args, input, builder->arena));
}

static const Expr *read_sum_or_stack(Builder *builder, const Call *call) {
    const cJSON *list = json_member(call->keys, "of");
    const Expr **parts = ARENA_NEW(builder->arena, const Expr *, cJSON_GetArraySize(list));
    if (!parts)
        return NULL;
    Index count = 0;
    for (const cJSON *item = json_first(list); item; item = json_next(list, item), count++) {
        parts[count] = expression_read(builder, item);
        if (!parts[count])
            return NULL;
    }
    bool adds = strcmp(call->choice->name, "sum") == 0;
    return located(builder, call->keys,
                   (adds ? expr_sum : expr_stack)(parts, count, builder->arena));
}

const Expr *expression_read(Builder *builder, const cJSON *node) {
    Call call;
    if (cJSON_IsString(node))
        return read_variable(builder, node);
    if (!call_read(builder, node, "op", OPERATORS, &call))
        return NULL;
    return call.choice->meaning ? read_operator(builder, &call) : read_sum_or_stack(builder, &call);
}

bool expression_is_complex(Builder *builder, const cJSON *node, bool *is_complex) {
    Call call;
    *is_complex = false;
    if (cJSON_IsString(node))
        return true;
    if (!call_read(builder, node, "op", OPERATORS, &call))
        return false;
    OperatorArgs args = read_args(&call);
    *is_complex = call.choice->meaning && operator_needs_complex(call.choice->meaning, &args);
    const cJSON *of = json_member(node, "of");
    for (const cJSON *item = json_first(of); item && !*is_complex; item = json_next(of, item))
        if (!expression_is_complex(builder, item, is_complex))
            return false;
    return true;
}

bool selects_from(const Expr *of, Shape data) {
    return of->op && of->op->kind == &OP_SELECT && shapes_agree(data, of->op->input) &&
           !shapes_agree(data, of->shape);
}

const Matrix *select_entries(const OperatorArgs *select, const Matrix *data, Arena *arena) {
    Matrix *picked = ARENA_NEW(arena, Matrix, 1);
    if (!picked || !matrix_create(shape_resized(data->shape, select->count, 1), arena, picked))
        return NULL;
    for (Index k = 0; k < select->count; k++)
        entry_copy(shape_parts(data->shape), matrix_find(data, select->positions[k]), 0,
                   picked->values, k);
    return picked;
}

bool expression_read_target(Builder *builder, const cJSON *object, const char *key, DataRole role,
                            const Expr *of, const Matrix **target) {
    const cJSON *node = json_member(object, key);
    Error *error = builder->arena->error;
    bool selects = of->op && of->op->kind == &OP_SELECT;
    if (!check_not_a_name(builder, node) ||
        !data_read(builder, object, key, selects ? DATA_ANY : role, target))
        return false;
    if (!*target || !selects)
        return true;
    bool is_whole = selects_from(of, (*target)->shape);
    if (is_whole && !(*target = select_entries(&of->op->args, *target, builder->arena)))
        return false;
    if (data_check_entries(&(Array){.matrix = **target}, role, error))
        return true;
    if (is_whole)
        error_prefix(error, "of the entries selected");
    return fail_in(builder->tree, node);
}
