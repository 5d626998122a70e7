/* A model as formulas that read back as the same terms. */
#include "io/number.h"
#include "linalg/entry.h"
#include "problem/data.h"
#include "problem/formula/formula.h"
#include "problem/inline_array.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

/* After a failure the arena is exhausted, and writing does nothing. */
typedef struct {
    const Model *model;
    const ProblemTree *tree;
    Arena *arena;
    Formulas *formulas;
    char *text; /* of the formula under way */
    Index length, room;
} Printer;

/* How tightly a piece of text holds together. */
typedef enum { BINDS_AS_SUM, BINDS_AS_PRODUCT, BINDS_AS_OPERAND } Binding;

PRINTF_LIKE(2, 3) static void put(Printer *p, const char *format, ...) {
    char piece[256]; /* a name or a number, and a few symbols */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(piece, sizeof piece, format, arguments);
    va_end(arguments);
    Index length = (Index)strlen(piece);
    if (!p->arena->exhausted && p->length + length >= p->room) {
        p->room = 2 * (p->length + length) + 1;
        p->text = arena_resize(p->arena, p->text, p->room, 1);
    }
    if (p->arena->exhausted)
        return;
    memcpy(p->text + p->length, piece, (size_t)length + 1);
    p->length += length;
}

static const char *finish(Printer *p) {
    const char *text = p->text;
    p->text = NULL;
    p->length = p->room = 0;
    return text;
}

/* Data */

static bool is_number(const Matrix *data) {
    return shape_size(data->shape) == 1 && !data->shape.is_complex;
}

static bool is_all_ones(const Matrix *data) {
    Index ones = 0;
    while (!data->shape.is_complex && ones < data->count && data->values[ones] == 1)
        ones++;
    return ones == shape_size(data->shape);
}

static bool same_data(const Matrix *a, const Matrix *b) {
    if (!shape_equal(a->shape, b->shape) || matrix_doubles(a) != matrix_doubles(b) ||
        a->positions != b->positions)
        return false;
    return a->values == b->values ||
           (a->values && b->values &&
            memcmp(a->values, b->values, (size_t)matrix_doubles(a) * sizeof(double)) == 0);
}

static bool holds_data(const ProblemTree *tree, const cJSON *node, const Matrix *data) {
    const DataFile *file = data_file_of(tree, node);
    if (file)
        return same_data(&file->array.matrix, data);
    Error ignored = {0};
    Arena scratch = arena_create(&ignored);
    Matrix given;
    bool holds =
        cJSON_IsArray(node) && inline_array_read(node, &scratch, &given) && same_data(&given, data);
    arena_free(&scratch);
    return holds;
}

/* The key that gives this data: of `data` in the general model, or of a named type. */
static const char *given_name(const ProblemTree *tree, const Matrix *data) {
    const cJSON *root = tree->root, *key;
    const cJSON *keys = json_member(root, "variables") ? json_member(root, "data") : root;
    cJSON_ArrayForEach (key, keys)
        if (holds_data(tree, key, data))
            return key->string;
    return NULL;
}

static bool is_taken(const Printer *p, const char *name) {
    for (Index j = 0; j < p->model->variable_count; j++)
        if (strcmp(p->model->variables[j].name, name) == 0)
            return true;
    for (Index k = 0; k < p->formulas->data_count; k++)
        if (strcmp(p->formulas->data[k].name, name) == 0)
            return true;
    return false;
}

/* stem, or stem2, stem3, ...; never a key of `data`, which means something else. */
static const char *new_name(const Printer *p, const char *stem, bool is_given) {
    const cJSON *reserved = p->tree && !is_given ? json_member(p->tree->root, "data") : NULL;
    const char *name = stem;
    for (Index k = p->formulas->data_count + 1;
         name && (is_taken(p, name) || json_member(reserved, name)); k++)
        name = arena_format(p->arena, "%s%" PRI_INDEX, stem, k);
    return name;
}

static void put_name(Printer *p, const Matrix *data, const char *stem) {
    Formulas *f = p->formulas;
    for (Index k = 0; k < f->data_count; k++)
        if (same_data(&f->data[k].matrix, data)) {
            put(p, "%s", f->data[k].name);
            return;
        }
    const char *given = p->tree ? given_name(p->tree, data) : NULL;
    const char *name = new_name(p, given ? given : stem, given);
    NamedMatrix *all = arena_resize(p->arena, f->data, f->data_count + 1, sizeof *all);
    if (!name || !all)
        return;
    f->data = all;
    f->data[f->data_count++] = (NamedMatrix){name, *data};
    put(p, "%s", name);
}

static void put_number(Printer *p, double number) {
    put(p, "%s", isinf(number) ? (number > 0 ? "1e999" : "-1e999") : number_text(number + 0).text);
}

/* NULL is 0. */
static void put_data(Printer *p, const Matrix *data, const char *stem) {
    if (!data || is_number(data))
        put_number(p, data ? matrix_entry(data, 0) : 0);
    else
        put_name(p, data, stem);
}

static void put_key(Printer *p, const char *key, const Matrix *data, const char *stem) {
    if (!data)
        return;
    put(p, ", %s=", key);
    put_data(p, data, stem);
}

/* 0 is the default of every such key. */
static void put_number_key(Printer *p, const char *key, double number) {
    if (number != 0)
        put(p, ", %s=%s", key, number_text(number).text);
}

/* The sign of a part of a sum, and its factor unless that is 1. */
static void put_factor(Printer *p, double factor, bool is_first) {
    put(p, "%s", factor < 0 ? (is_first ? "-" : " - ") : (is_first ? "" : " + "));
    if (fabs(factor) != 1)
        put(p, "%s * ", number_text(fabs(factor)).text);
}

/* Expressions */

static void put_expr(Printer *p, const Expr *expr, Binding needed);

/* By name, since a kind may have a variant for complex data. */
static bool is_operator(const Expr *expr, const OperatorKind *kind) {
    return expr->op && strcmp(expr->op->kind->name, kind->name) == 0;
}

/* A formula makes a value complex wherever it meets one. */
static const Expr *written(const Expr *expr) {
    while (is_operator(expr, &OP_COMPLEX) || (expr->kind == EXPR_SUM && expr->input_count == 1))
        expr = expr->inputs[0];
    return expr;
}

static bool is_multiple(const Expr *expr) {
    return is_operator(expr, &OP_SCALE) && is_number(expr->op->args.matrix);
}

/* The 1 x 1 value that the expression repeats, or NULL. */
static const Expr *spread_from(const Expr *expr) {
    expr = is_operator(expr, &OP_RESHAPE) ? expr->inputs[0] : expr;
    bool spreads = is_operator(expr, &OP_MATRIX) && shape_size(expr->op->input) == 1 &&
                   is_all_ones(expr->op->args.matrix);
    return spreads ? expr->inputs[0] : NULL;
}

/* A part that is spread is written as it is, if the first part gives the shape. */
static void put_part(Printer *p, const Expr *part, bool is_first) {
    double factor = is_multiple(part) ? matrix_entry(part->op->args.matrix, 0) : 1;
    part = written(is_multiple(part) ? part->inputs[0] : part);
    put_factor(p, factor, is_first);
    put_expr(p, !is_first && spread_from(part) ? spread_from(part) : part, BINDS_AS_PRODUCT);
}

static void put_indices(Printer *p, const OperatorArgs *select) {
    Matrix indices;
    if (!matrix_create((Shape){select->count, 1}, p->arena, &indices))
        return;
    for (Index k = 0; k < select->count; k++)
        indices.values[k] = (double)(select->positions[k] + 1);
    put_key(p, "indices", &indices, "picked");
}

static void put_call(Printer *p, const Expr *expr) {
    put(p, "%s(", expr_name(expr));
    for (Index k = 0; k < expr->input_count; k++) {
        put(p, "%s", k ? ", " : "");
        put_expr(p, expr->inputs[k], BINDS_AS_SUM);
    }
    const OperatorArgs *args = expr->op ? &expr->op->args : &(OperatorArgs){0};
    bool convolves = is_operator(expr, &OP_CONV);
    put_key(p, convolves ? "kernel" : "A", args->matrix, convolves ? "h" : "A");
    if (args->positions)
        put_indices(p, args);
    put_number_key(p, "rows", (double)args->rows);
    if (shape_size(args->shape) > 0)
        put(p, ", %s=[%" PRI_INDEX ", %" PRI_INDEX "]",
            is_operator(expr, &OP_HANKEL) ? "block" : "shape", SHAPE_SIDES(args->shape));
    put_number_key(p, "axis", args->axis);
    if (args->moments > 1)
        put(p, ", family=db%d", args->moments);
    put_number_key(p, "levels", args->levels);
    put(p, ")");
}

static bool is_total(const Expr *expr) {
    return is_operator(expr, &OP_MATRIX) && expr->shape.rows == 1 &&
           is_all_ones(expr->op->args.matrix);
}

static Binding binding_of(const Expr *expr) {
    if (expr->kind == EXPR_SUM || is_multiple(expr))
        return BINDS_AS_SUM;
    bool is_product =
        is_operator(expr, &OP_SCALE) || is_operator(expr, &OP_MULTIPLY) ||
        (is_operator(expr, &OP_MATRIX) && expr->op->input.cols == 1 && !is_total(expr));
    return is_product ? BINDS_AS_PRODUCT : BINDS_AS_OPERAND;
}

static void put_product(Printer *p, const Expr *expr) {
    const OperatorArgs *args = &expr->op->args;
    const Matrix *left = args->matrix ? args->matrix : args->left;
    bool is_entrywise = is_operator(expr, &OP_SCALE);
    if (left) {
        put_name(p, left, is_entrywise ? "w" : "A");
        put(p, "%s", is_entrywise ? " .* " : " @ ");
    }
    put_expr(p, expr->inputs[0], BINDS_AS_OPERAND);
    if (args->right) {
        put(p, " @ ");
        put_name(p, args->right, "B");
    }
}

static void put_expr(Printer *p, const Expr *expr, Binding needed) {
    expr = written(expr);
    Binding binding = binding_of(expr);
    put(p, "%s", binding < needed ? "(" : "");
    if (expr->kind == EXPR_VARIABLE) {
        put(p, "%s", p->model->variables[expr->variable].name);
    } else if (expr->kind == EXPR_SUM) {
        for (Index k = 0; k < expr->input_count; k++)
            put_part(p, written(expr->inputs[k]), k == 0);
    } else if (is_multiple(expr)) {
        put_part(p, expr, true);
    } else if (binding == BINDS_AS_PRODUCT) {
        put_product(p, expr);
    } else if (is_operator(expr, &OP_TRANSPOSE)) {
        put_expr(p, expr->inputs[0], BINDS_AS_OPERAND);
        put(p, "'");
    } else if (is_total(expr)) {
        put(p, "sum(");
        put_expr(p, expr->inputs[0], BINDS_AS_SUM);
        put(p, ")");
    } else {
        put_call(p, expr);
    }
    put(p, "%s", binding < needed ? ")" : "");
}

/* Terms */

/* K x - c */
static void put_residual(Printer *p, const Term *term) {
    put_expr(p, term->of, BINDS_AS_SUM);
    if (!term->minus)
        return;
    bool adds = is_number(term->minus) && matrix_entry(term->minus, 0) < 0;
    put(p, "%s", adds ? " + " : " - ");
    if (adds)
        put_number(p, -matrix_entry(term->minus, 0));
    else
        put_data(p, term->minus, "b");
}

static void put_function(Printer *p, const FunctionKind *kind, const Term *term) {
    const FunctionSpec *f = &term->function;
    put(p, "%s(", kind->name);
    put_residual(p, term);
    put_key(p, "coefficients", f->coefficients, "C");
    put_key(p, "labels", f->labels, "labels");
    put_number_key(p, "threshold", kind == &FN_HUBER ? f->threshold : 0);
    put_number_key(p, "level", kind == &FN_QUANTILE ? f->level : 0);
    put(p, ")");
}

static void put_objective_term(Printer *p, const Term *term, bool is_first) {
    const FunctionSpec *f = &term->function;
    bool adds_entries = f->coefficients && is_all_ones(f->coefficients);
    put_factor(p, f->weight, is_first);
    if (!adds_entries || term->minus) {
        put_function(p, f->kind, term);
    } else if (shape_size(term->of->shape) == 1) {
        put_expr(p, term->of, BINDS_AS_PRODUCT);
    } else {
        put(p, "sum(");
        put_expr(p, term->of, BINDS_AS_SUM);
        put(p, ")");
    }
}

/* A bound may be given as vec(bound), which only the call of box takes. */
static bool bound_agrees(const Matrix *bound, Shape shape) {
    return !bound || shape_size(bound->shape) == 1 || shapes_agree(bound->shape, shape);
}

static void put_box(Printer *p, const Term *term) {
    const Matrix *lower = term->function.lower, *upper = term->function.upper;
    if (!bound_agrees(lower, term->of->shape) || !bound_agrees(upper, term->of->shape)) {
        put(p, "box(");
        put_residual(p, term);
        put_key(p, "lower", lower, "lower");
        put_key(p, "upper", upper, "upper");
        put(p, ")");
        return;
    }
    if (lower && upper) {
        put_data(p, lower, "lower");
        put(p, " <= ");
    }
    put_residual(p, term);
    put(p, "%s", upper ? " <= " : " >= ");
    put_data(p, upper ? upper : lower, upper ? "upper" : "lower");
}

static void put_constraint(Printer *p, const Term *term) {
    const FunctionSpec *f = &term->function;
    if (f->kind == &SET_BOX) {
        put_box(p, term);
    } else if (f->kind == &SET_BALL) {
        put_function(p, f->norm, term);
        put(p, " <= %s", number_text(f->radius).text);
    } else if (f->kind == &SET_ZERO || f->kind == &SET_NONNEGATIVE) {
        put_expr(p, term->of, BINDS_AS_SUM);
        put(p, "%s", f->kind == &SET_ZERO ? " == " : " >= ");
        put_data(p, term->minus, "b");
    } else {
        put_function(p, f->kind, term);
    }
}

bool formula_print(const Model *model, const ProblemTree *tree, Arena *arena, Formulas *formulas) {
    Printer p = {model, tree, arena, formulas};
    const Term *end = model->terms + model->term_count;
    *formulas = (Formulas){.subject_to.items = ARENA_NEW(arena, const char *, model->term_count)};
    for (const Term *term = model->terms; term < end; term++)
        if (!term_is_constraint(term))
            put_objective_term(&p, term, p.length == 0);
    formulas->minimize = finish(&p);
    for (const Term *term = model->terms; term < end && !arena->exhausted; term++)
        if (term_is_constraint(term)) {
            put_constraint(&p, term);
            formulas->subject_to.items[formulas->subject_to.count++] = finish(&p);
        }
    return !arena->exhausted;
}
