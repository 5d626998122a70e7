#include "problem/expression.h"

#include "io/number.h"
#include "linalg/daubechies.h"
#include "problem/data.h"
#include "problem/observed.h"
#include "problem/spelling.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static bool check_parts(ProblemTree *tree, const cJSON *node) {
    return check_list(tree, node, check_expression) &&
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

/* Sums and stacks join several inputs, so they are no kind of operator. */
typedef struct {
    const Expr *(*join)(const Expr *const *inputs, Index count, Arena *arena);
} Junction;
static const Junction SUM = {expr_sum}, STACK = {expr_stack};

static const Choice OPERATORS[] = {
    {"matrix", &OP_MATRIX, KEYS({"A", check_data, REQUIRED})},
    {"multiply", &OP_MULTIPLY,
     KEYS({"left", check_data, OPTIONAL}, {"right", check_data, OPTIONAL})},
    {"scale", &OP_SCALE, KEYS({"by", check_number_or_data, REQUIRED})},
    {"select", &OP_SELECT,
     KEYS({"indices", check_number_or_data, OPTIONAL}, {"mask", check_data, OPTIONAL})},
    {"sum", &SUM, KEYS({"of", check_parts, REQUIRED})},
    {"stack", &STACK, KEYS({"of", check_parts, REQUIRED})},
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

static bool read_selection(Builder *builder, const cJSON *node, Shape input, OperatorArgs *args) {
    const Matrix *indices, *mask;
    if (!json_member(node, "indices") == !json_member(node, "mask"))
        return refuse(builder->tree, node, "select takes either \"indices\" or \"mask\"; give one");
    if (!data_read(builder, node, "indices", DATA_MARKS, &indices) ||
        !data_read_shaped(builder, node, "mask", DATA_MARKS, "its input", input, &mask))
        return false;
    if (indices)
        return convert_indices(indices, input, builder->arena, args) ||
               fail_in(builder->tree, json_member(node, "indices"));
    Matrix marked;
    if (!entries_marked(mask, builder->arena, &marked))
        return false;
    args->positions = marked.positions;
    args->count = marked.count;
    return marked.count > 0 || refuse(builder->tree, json_member(node, "mask"),
                                      "is 0 everywhere; mark the entries to select with 1");
}

/* The first of the keys that the node has. */
static const char *key_among(const cJSON *node, const char *first, const char *second) {
    return json_member(node, first) ? first : second;
}

static bool read_matrices(Builder *builder, const cJSON *node, OperatorArgs *args) {
    const char *matrix = key_among(node, "A", key_among(node, "by", "kernel"));
    return data_read(builder, node, matrix, DATA_PLAIN, &args->matrix) &&
           data_read(builder, node, "left", DATA_PLAIN, &args->left) &&
           data_read(builder, node, "right", DATA_PLAIN, &args->right);
}

/* The tables let each kind have only its own keys, so one reader serves them all. */
static bool read_args(Builder *builder, const cJSON *node, const OperatorKind *kind, Shape input,
                      OperatorArgs *args) {
    *args = (OperatorArgs){
        .shape = shape_read(json_member(node, key_among(node, "shape", "block"))),
        .rows = json_index(node, "rows", 0),
        .axis = (int)json_index(node, "axis", 0),
        .moments = *(const int *)choice_read(node, "family", FAMILIES, FAMILIES[0].meaning),
        .levels = (int)json_index(node, "levels", 0)};
    if (!read_matrices(builder, node, args))
        return false;
    if (kind == &OP_MULTIPLY && !args->left && !args->right)
        return refuse(builder->tree, node, "multiply needs \"left\", \"right\" or both; add one");
    return kind != &OP_SELECT || read_selection(builder, node, input, args);
}

static const Expr *located(Builder *builder, const cJSON *node, const Expr *expr) {
    if (!expr)
        tree_locate(builder->tree, node);
    return expr;
}

static const Expr *read_operator(Builder *builder, const cJSON *node, const OperatorKind *kind) {
    OperatorArgs args;
    const Expr *input = expression_read(builder, json_member(node, "of"));
    if (!input || !read_args(builder, node, kind, input->shape, &args))
        return NULL;
    return located(builder, node, expr_apply(kind, args, input, builder->arena));
}

static const Expr *read_junction(Builder *builder, const cJSON *node, const Junction *junction) {
    const cJSON *list = json_member(node, "of");
    const Expr **parts = ARENA_NEW(builder->arena, const Expr *, cJSON_GetArraySize(list));
    if (!parts)
        return NULL;
    Index count = 0;
    for (const cJSON *item = list->child; item; item = item->next, count++) {
        parts[count] = expression_read(builder, item);
        if (!parts[count])
            return NULL;
    }
    return located(builder, node, junction->join(parts, count, builder->arena));
}

const Expr *expression_read(Builder *builder, const cJSON *node) {
    if (cJSON_IsString(node))
        return read_variable(builder, node);
    const void *meaning = choice_read(node, "op", OPERATORS, NULL);
    return meaning == &SUM || meaning == &STACK ? read_junction(builder, node, meaning)
                                                : read_operator(builder, node, meaning);
}

bool expression_is_complex(Builder *builder, const cJSON *node, bool *is_complex) {
    *is_complex = false;
    if (cJSON_IsString(node))
        return true;
    const void *meaning = choice_read(node, "op", OPERATORS, NULL);
    const cJSON *of = json_member(node, "of");
    if (meaning == &SUM || meaning == &STACK) {
        for (const cJSON *item = of->child; item && !*is_complex; item = item->next)
            if (!expression_is_complex(builder, item, is_complex))
                return false;
        return true;
    }
    OperatorArgs args = {0};
    if (!read_matrices(builder, node, &args))
        return false;
    *is_complex = operator_needs_complex(meaning, &args);
    return *is_complex || expression_is_complex(builder, of, is_complex);
}
