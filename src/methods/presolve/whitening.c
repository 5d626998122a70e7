/* An equality K x = c restated with orthonormal rows. A pivoted QR of K^T, with its columns scaled
 * to unit length, picks the independent rows; the others follow from them, or contradict them. */
#include "base/random.h"
#include "linalg/blas.h"
#include "linalg/lapack.h"
#include "linalg/triangular.h"
#include "linalg/vector.h"
#include "methods/presolve/presolve.h"
#include "model/form_point.h"

#include <math.h>

enum { MOST_ROWS = 4000, MOST_ENTRIES = 40000000 };
static const double RANK_TOLERANCE = 1e-12; /* of a unit row's part outside the others' span */
static const double ORTHONORMAL = 1e-12;    /* the most that Q^T Q may differ from I */
static const double CONTRADICTION = 1e-11;  /* the least relative miss of the dependent rows */

/* One for each atom, and zeroed for those that are left alone. A series keeps them. */
typedef struct {
    const Expr *expr; /* Q^T x */
    Index rows, rank;
    Index *order;     /* the independent rows come first */
    double *lengths;  /* of the original rows */
    double *triangle; /* [R11 R12]: rank x rows */
    double *scratch;
    Matrix basis, offset, dual; /* Q^T; what it must equal; the original rows' multiplier */
} Whitening;

/* Of the QR; 0 if it has no use or does not fit. */
static double cost_of(const Atom *a, double n) {
    double m = (double)a->size;
    bool possible = atom_keeps_dual(a) && a->traits.origin && isinf(a->cap) &&
                    a->chain.variable == NONE && !a->unit_rows && fmin(m, n) <= MOST_ROWS &&
                    m * n <= MOST_ENTRIES;
    return possible ? m * expr_cost(a->term->of) / 2 + m * n * fmin(m, n) : 0;
}

static bool suits(const Form *form, Lowering *lowering) {
    double n = (double)census_of(form, true).primal_size;
    bool any = false;
    for (Index i = 0; i < form->atom_count; i++)
        any |= lowering_affords(lowering, cost_of(&form->atoms[i], n));
    return any;
}

static double work(const Form *form) {
    double n = (double)census_of(form, true).primal_size, sum = 0;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        sum += lowering_affords(&(Lowering){0}, cost_of(a, n)) ? cost_of(a, n) : 0;
    return sum;
}

static double doubles(const Form *form) {
    double n = (double)census_of(form, true).primal_size, rows = 0;
    for (Index i = 0; i < form->atom_count; i++)
        rows += cost_of(&form->atoms[i], n) > 0 ? (double)form->atoms[i].size : 0;
    return 3 * rows * n;
}

/* The doubles of the variables that the expression uses, one below the other. */
static const Expr *stack_used(const Model *model, const Expr *expr, Arena *arena) {
    const Expr **used = ARENA_NEW(arena, const Expr *, model->variable_count);
    Index count = 0;
    for (Index j = 0; used && j < model->variable_count; j++)
        if (expr_uses(expr, j))
            used[count++] = expr_apply(&OP_DOUBLES, (OperatorArgs){0},
                                       expr_variable(j, model->variables[j].shape, arena), arena);
    return used ? expr_stack(used, count, arena) : NULL;
}

/* K^T, a column at a time, each scaled to unit length. */
static double *unit_rows(const Model *model, const Expr *expr, Shape shape, double *lengths,
                         Arena *arena) {
    const LinearMap *map = linear_map_create(expr, arena);
    double *columns = arena_doubles(arena, shape_size(shape)),
           *unit = arena_doubles(arena, shape.cols);
    double **views = ARENA_NEW(arena, double *, model->variable_count);
    if (arena->exhausted)
        return NULL;
    for (Index i = 0; i < shape.cols; i++) {
        double *column = columns + i * shape.rows;
        for (Index j = 0, start = 0; j < model->variable_count; j++) {
            views[j] = column + start;
            start += expr_uses(expr, j) ? shape_doubles(model->variables[j].shape) : 0;
        }
        unit[i] = 1;
        linear_map_add_adjoint(map, unit, views);
        unit[i] = 0;
        double length = vector_norm(shape.rows, column);
        lengths[i] = length > 0 ? length : 1;
        vector_scale(shape.rows, 1 / lengths[i], column, column);
    }
    return columns;
}

/* Whether Q = U R^-1, for the unit rows U, has Q^T Q v = v to rounding for a random v. */
static bool orthonormalises(Shape shape, const double *columns, const double *r, Arena *scratch) {
    Index n = shape.cols;
    double *v = arena_doubles(scratch, 2 * n + shape.rows);
    if (!v)
        return false;
    double *back = v + n, *image = back + n;
    random_normals(&(Random){0}, n, v);
    vector_copy(n, v, back);
    blas_solve_triangular(PLAIN, n, 1, r, back);
    blas_gemv(PLAIN, shape, 1, columns, back, 0, image);
    blas_gemv(TRANSPOSED, shape, 1, columns, image, 0, back);
    blas_solve_triangular(TRANSPOSED, n, 1, r, back);
    return vector_distance(n, v, back) <= ORTHONORMAL * vector_norm(n, v);
}

/* Where the rows are far from dependent, R is the Cholesky factor of their Gram matrix, at a
 * quarter of the cost of pivoting. Otherwise this is false, and leaves the columns as they were. */
static bool cholesky_qr(Shape shape, double *columns, double *r, Index *order, Arena *scratch) {
    if (shape.rows < shape.cols)
        return false;
    blas_gram(TRANSPOSED, shape, columns, r);
    if (!lapack_cholesky(shape.cols, r) || !orthonormalises(shape, columns, r, scratch))
        return false;
    triangular_divide(shape, r, columns);
    for (Index j = 0; j < shape.cols; j++)
        order[j] = j;
    return true;
}

/* Keeps Q^T and [R11 R12] of the independent rows. A zero K keeps one zero row. */
static bool factorise(Whitening *w, Shape shape, double *columns, Arena *scratch, Arena *arena) {
    Index k = shape_short_side(shape);
    double *r = arena_doubles(scratch, k * shape.cols);
    if (!r || !(cholesky_qr(shape, columns, r, w->order, scratch) ||
                lapack_pivoted_qr(&(Workspace){.arena = scratch}, shape, columns, r, w->order)))
        return fail_system(arena->error, "a QR factorisation failed");
    while (w->rank < k && fabs(r[w->rank * (k + 1)]) > RANK_TOLERANCE)
        w->rank++;
    w->triangle = arena_doubles(arena, w->rank * shape.cols);
    if (!w->triangle ||
        !matrix_create((Shape){index_max(w->rank, 1), shape.rows}, arena, &w->basis))
        return false;
    for (Index j = 0; j < shape.cols; j++)
        vector_copy(w->rank, r + j * k, w->triangle + j * w->rank);
    transpose((Shape){shape.rows, w->rank}, columns, w->basis.values);
    return true;
}

/* Scatters a vector over the scaled and reordered rows back to the original ones. */
static void to_original(const Whitening *w, const double *ordered, Index count, double *original) {
    vector_fill(w->rows, 0, original);
    for (Index i = 0; i < count; i++)
        original[w->order[i]] = ordered[i] / w->lengths[w->order[i]];
}

/* The independent rows ask for Q^T x = R11^-T c1. The others then miss by e = R12^T Q^T x - c2,
 * and (-R11^-1 R12 e, e) combines the rows to 0 = -||e||^2. False if they contradict each other so,
 * with that ray in the scratch. */
static bool whiten_offset(const Whitening *w, const double *offset) {
    Index rank = w->rank, others = w->rows - rank;
    double *c = w->offset.values, *ray = w->scratch;
    for (Index i = 0; i < w->rows; i++)
        c[i] = offset ? offset[w->order[i]] / w->lengths[w->order[i]] : 0;
    double size = vector_norm(w->rows, c);
    const double *r12 = w->triangle + rank * rank;
    blas_solve_triangular(TRANSPOSED, rank, 1, w->triangle, c);
    vector_scale(others, -1, c + rank, ray + rank);
    blas_gemv(TRANSPOSED, (Shape){rank, others}, 1, r12, c, 1, ray + rank);
    vector_fill(others, 0, c + rank);
    if (!(vector_norm(others, ray + rank) > CONTRADICTION * size))
        return true;
    blas_gemv(PLAIN, (Shape){rank, others}, -1, r12, ray + rank, 0, ray);
    blas_solve_triangular(PLAIN, rank, 1, w->triangle, ray);
    return false;
}

static bool whitening_create(const Model *model, const Expr *expr, Arena *arena, Whitening *w) {
    const Expr *variables = stack_used(model, expr, arena);
    if (!variables)
        return false;
    Shape shape = {shape_doubles(variables->shape), shape_doubles(expr->shape)};
    *w = (Whitening){.rows = shape.cols,
                     .order = ARENA_NEW(arena, Index, shape.cols),
                     .lengths = arena_doubles(arena, shape.cols),
                     .scratch = arena_doubles(arena, shape.cols),
                     .offset.values = arena_doubles(arena, shape.cols)};
    Arena scratch = arena_create(arena->error);
    double *columns = arena->exhausted ? NULL : unit_rows(model, expr, shape, w->lengths, &scratch);
    bool done = columns && factorise(w, shape, columns, &scratch, arena);
    arena_free(&scratch);
    if (done)
        w->expr = expr_apply(&OP_MATRIX, (OperatorArgs){.matrix = &w->basis}, variables, arena);
    if (w->expr)
        w->offset = matrix_view(w->expr->shape, w->offset.values);
    return w->expr != NULL;
}

/* The ray that whiten_offset left is one over the parent's atoms, with 0 for the others. */
static bool note_contradiction(Reduction *r, Index i, const Whitening *w, Arena *arena) {
    const Form *parent = &r->parent->form;
    Point ray;
    if (!point_create(parent, arena, &ray) || !point_add_duals(parent, arena, &ray))
        return false;
    to_original(w, w->scratch, w->rows, ray.duals[i].values);
    r->farkas = ray.duals;
    return true;
}

static bool whiten(Reduction *r, Index i, Arena *kept, Arena *arena) {
    Whitening *w = (Whitening *)r->state + i;
    const Atom *a = &r->parent->form.atoms[i];
    if ((!w->expr && !whitening_create(r->form.model, a->term->of, kept, w)) ||
        !matrix_create(a->term->of->shape, arena, &w->dual) ||
        (!whiten_offset(w, a->offset) && !note_contradiction(r, i, w, arena)) ||
        !form_set_term(&r->form, i, (Term){{.kind = &SET_ZERO}, w->expr, &w->offset}))
        return false;
    return r->form.atoms[i].unit_rows = true;
}

static bool reduce(Reduction *r, Lowering *lowering) {
    const Form *parent = &r->parent->form;
    Memo *memo = series_memo(lowering->series, &PRESOLVE_WHITENING, parent);
    if (memo && !memo->kept)
        memo->kept = ARENA_NEW(memo->arena, Whitening, parent->atom_count);
    if (!memo || !(r->state = memo->kept))
        return false;
    double n = (double)census_of(parent, true).primal_size;
    Lowering counted = *lowering; /* `suits` has counted what is put off */
    for (Index i = 0; i < parent->atom_count; i++)
        if (lowering_affords(&counted, cost_of(&parent->atoms[i], n)) &&
            !whiten(r, i, memo->arena, lowering->arena))
            return false;
    return true;
}

static const Whitening *whitening_of(const Reduction *r, Index i) {
    const Whitening *w = (const Whitening *)r->state + i;
    return r->form.atoms[i].term->of == w->expr ? w : NULL;
}

/* The two multipliers have the same K^T y. */
static bool forward(const Reduction *r, Arena *arena, Point *point) {
    for (Index i = 0; i < r->form.atom_count; i++) {
        const Whitening *w = whitening_of(r, i);
        const double *original = point->duals[i].values;
        if (!w || !original)
            continue;
        if (!matrix_create(w->expr->shape, arena, &point->duals[i]))
            return false;
        for (Index k = 0; k < w->rows; k++)
            w->scratch[k] = original[w->order[k]] * w->lengths[w->order[k]];
        blas_gemv(PLAIN, (Shape){w->rank, w->rows}, 1, w->triangle, w->scratch, 0,
                  point->duals[i].values);
    }
    return true;
}

static void back(const Reduction *r, double allowed_miss, Point *point) {
    (void)allowed_miss;
    for (Index i = 0; i < r->form.atom_count; i++) {
        const Whitening *w = whitening_of(r, i);
        if (!w)
            continue;
        vector_copy(w->rank, point->duals[i].values, w->scratch);
        blas_solve_triangular(PLAIN, w->rank, 1, w->triangle, w->scratch);
        to_original(w, w->scratch, w->rank, w->dual.values);
        point->duals[i] = w->dual;
    }
}

const PresolveKind PRESOLVE_WHITENING = {
    .description = "the rows of an equality are made orthonormal by a pivoted QR",
    .stage = FOR_FIRST_ORDER,
    .suits = suits,
    .doubles = doubles,
    .work = work,
    .reduce = reduce,
    .forward = forward,
    .back = back,
};

static bool is_cheap_to_test(const Atom *a, double n) {
    static const double MOST_SPARSE_COST = 1e6, MOST_DENSE_COST = 2e9, DENSE_SHARE = 0.25;
    bool is_dense = expr_data_entries(a->term->of) >= DENSE_SHARE * (double)a->size * n;
    return cost_of(a, n) <= (is_dense ? MOST_DENSE_COST : MOST_SPARSE_COST);
}

/* Barrier steps meet the rows themselves to well under this. A larger pivot may be due to the
 * columns' units alone, which whitening would mix. */
static bool has_small_pivot(const Whitening *w) {
    static const double SMALL_PIVOT = 1e-8;
    return w && w->rank > 0 && fabs(w->triangle[w->rank * w->rank - 1]) < SMALL_PIVOT;
}

Reduction *presolve_if_rows_nearly_depend(Reduction *r, Arena *arena) {
    Lowering lowering = {.arena = arena, .heavy = true};
    double n = (double)census_of(&r->form, true).primal_size;
    bool is_wanted = suits(&r->form, &lowering), is_needed = false;
    for (Index i = 0; i < r->form.atom_count; i++)
        is_wanted &= is_cheap_to_test(&r->form.atoms[i], n);
    Reduction *whitened = is_wanted ? presolve_apply(r, &PRESOLVE_WHITENING, 0, &lowering) : NULL;
    for (Index i = 0; whitened && !whitened->farkas && i < r->form.atom_count; i++)
        is_needed |= has_small_pivot(whitening_of(whitened, i));
    return is_needed ? whitened : r;
}
