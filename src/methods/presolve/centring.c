/* A x + u c, where the intercept c occurs nowhere else, restated as (A - u m^T) x + u c' with
 * m = A^T u / |u|^2 and c' = c + m^T x. Columns that share a large mean are nearly parallel, and
 * the steps would be as short as that one direction demands. The multipliers do not change. */
#include "linalg/blas.h"
#include "linalg/vector.h"
#include "methods/presolve/presolve.h"

#include <float.h>

/* The copy of A is made once the squared cosines between u and the columns sum to this many times
 * what chance gives, and to half a column more. */
static const double LEAST_ALIGNMENT = 2;
static const double CONSTANT = 1e3 * DBL_EPSILON; /* of a column's length: what rounding leaves */

typedef struct {
    Index atom;
    const Expr *selection;         /* or weighting of the rows of the sum, or NULL */
    const Expr *design, *constant; /* A x and u c */
    Matrix centred;
    double *means, intercept;
} Centring;

static bool is_dense_product(const Expr *expr) {
    return expr->kind == EXPR_OPERATOR && expr->op->matrix && !expr->op->matrix->positions &&
           expr->inputs[0]->kind == EXPR_VARIABLE;
}

static Index variable_of(const Expr *product) {
    return product->inputs[0]->variable;
}

static bool is_intercept(const Form *form, const Centring *c) {
    if (c->constant->op->matrix->shape.cols != 1 ||
        variable_of(c->constant) == variable_of(c->design))
        return false;
    for (Index i = 0; i < form->atom_count; i++)
        if (i != c->atom && expr_uses(form->atoms[i].term->of, variable_of(c->constant)))
            return false;
    return true;
}

static bool is_aligned(const Matrix *a, const double *u) {
    Index rows = a->shape.rows;
    double cosines = 0, length = vector_norm(rows, u);
    for (Index j = 0; j < a->shape.cols; j++) {
        const double *column = a->values + j * rows;
        double lengths = length * vector_norm(rows, column);
        double cosine = lengths > 0 ? vector_dot(rows, column, u) / lengths : 0;
        cosines += cosine * cosine;
    }
    return cosines > 0.5 + LEAST_ALIGNMENT * (double)a->shape.cols / (double)rows;
}

static bool match(const Form *form, Index i, Centring *c) {
    const Expr *of = form->atoms[i].term->of;
    bool selects = of->kind == EXPR_OPERATOR && of->op->kind->source;
    const Expr *sum = selects ? of->inputs[0] : of;
    if (form->atoms[i].dropped || sum->kind != EXPR_SUM || sum->input_count != 2 ||
        !is_dense_product(sum->inputs[0]) || !is_dense_product(sum->inputs[1]))
        return false;
    for (Index k = 0; k < 2; k++) {
        *c = (Centring){i, selects ? of : NULL, sum->inputs[k], sum->inputs[1 - k]};
        if (is_intercept(form, c))
            return is_aligned(c->design->op->matrix, c->constant->op->matrix->values);
    }
    return false;
}

static bool find(const Form *form, Centring *c) {
    for (Index i = 0; i < form->atom_count; i++)
        if (match(form, i, c))
            return true;
    return false;
}

static bool suits(const Form *form, Lowering *lowering) {
    (void)lowering;
    return find(form, &(Centring){0});
}

static double doubles(const Form *form) {
    Centring c;
    return find(form, &c) ? (double)c.design->op->matrix->count : 0;
}

static void centre(Centring *c) {
    const Matrix *a = c->design->op->matrix;
    const double *u = c->constant->op->matrix->values;
    Index rows = a->shape.rows;
    blas_gemv(TRANSPOSED, a->shape, 1 / vector_dot(rows, u, u), a->values, u, 0, c->means);
    for (Index j = 0; j < a->shape.cols; j++) {
        const double *column = a->values + j * rows;
        double *centred = c->centred.values + j * rows;
        vector_combine(rows, 1, column, -c->means[j], u, centred);
        if (vector_norm(rows, centred) <= CONSTANT * vector_norm(rows, column))
            vector_fill(rows, 0, centred);
    }
}

static bool reduce(Reduction *r, Lowering *lowering) {
    Arena *arena = lowering->arena;
    Centring *c = r->state = ARENA_NEW(arena, Centring, 1);
    if (!c || !find(&r->form, c))
        return false;
    Shape shape = c->design->op->matrix->shape;
    if (!(c->means = arena_doubles(arena, shape.cols)) || !matrix_create(shape, arena, &c->centred))
        return false;
    centre(c);
    const Expr *design =
        expr_apply(&OP_MATRIX, (OperatorArgs){.matrix = &c->centred}, c->design->inputs[0], arena);
    Term term = *r->form.atoms[c->atom].term;
    term.of = expr_sum((const Expr *[]){design, c->constant}, 2, arena);
    if (c->selection)
        term.of = expr_apply(c->selection->op->kind, c->selection->op->args, term.of, arena);
    return term.of && form_set_term(&r->form, c->atom, term);
}

/* Gives the point the intercept c + sign m^T x, held in `place`. A missing array is 0. */
static void shift_intercept(const Centring *c, double sign, double *place, Point *point) {
    const Matrix *x = &point->variables[variable_of(c->design)].dense;
    Matrix *intercept = &point->variables[variable_of(c->constant)].dense;
    *place = (intercept->values ? intercept->values[0] : 0) +
             (x->values ? sign * vector_dot(x->count, c->means, x->values) : 0);
    *intercept = matrix_view((Shape){1, 1}, place);
}

static bool forward(const Reduction *r, Arena *arena, Point *point) {
    double *place = arena_doubles(arena, 1);
    if (place)
        shift_intercept(r->state, 1, place, point);
    return place != NULL;
}

static void back(const Reduction *r, double allowed_miss, Point *point) {
    (void)allowed_miss;
    Centring *c = r->state;
    if (point->variables)
        shift_intercept(c, -1, &c->intercept, point);
}

const PresolveKind PRESOLVE_CENTRING = {
    .description = "the columns beside an intercept are centred",
    .stage = FOR_FIRST_ORDER,
    .suits = suits,
    .doubles = doubles,
    .reduce = reduce,
    .forward = forward,
    .back = back,
};
