#include "model/lower/whitening.h"

#include "linalg/blas.h"
#include "linalg/lapack.h"
#include "linalg/vector.h"
#include "model/linear_map.h"
#include "model/structure.h"

#include <math.h>

static const double RANK_TOLERANCE = 1e-12; /* of a unit row's part outside the others' span */

/* The variables that the expression uses, one below the other. */
static const Expr *stack_used(const Model *model, const Expr *expr, Arena *arena) {
    const Expr **used = ARENA_NEW(arena, const Expr *, model->variable_count);
    Index count = 0;
    for (Index j = 0; used && j < model->variable_count; j++)
        if (expr_uses(expr, j))
            used[count++] = expr_variable(j, model->variables[j].shape, arena);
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
            start += expr_uses(expr, j) ? shape_size(model->variables[j].shape) : 0;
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

/* Keeps Q^T and [R11 R12] of the independent rows. A zero K keeps one zero row. */
static bool factorise(Whitening *w, Shape shape, double *columns, Arena *scratch, Arena *arena) {
    Index k = shape_short_side(shape);
    double *r = arena_doubles(scratch, k * shape.cols);
    if (!r || !lapack_pivoted_qr(&(Workspace){.arena = scratch}, shape, columns, r, w->order))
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
 * and (-R11^-1 R12 e, e) combines the rows to 0 = -||e||^2. */
static bool whiten_offset(Whitening *w, const double *offset, Arena *arena) {
    Index rank = w->rank, others = w->rows - rank;
    double *c = arena_doubles(arena, w->rows), *ray = w->scratch;
    double *contradiction = arena_doubles(arena, w->rows);
    if (!c || !contradiction)
        return false;
    for (Index i = 0; i < w->rows; i++)
        c[i] = offset[w->order[i]] / w->lengths[w->order[i]];
    double size = vector_norm(w->rows, c);
    const double *r12 = w->triangle + rank * rank;
    blas_solve_triangular(TRANSPOSED, rank, 1, w->triangle, c);
    vector_scale(others, -1, c + rank, ray + rank);
    blas_gemv(TRANSPOSED, (Shape){rank, others}, 1, r12, c, 1, ray + rank);
    if (vector_norm(others, ray + rank) > 1e-11 * size) {
        blas_gemv(PLAIN, (Shape){rank, others}, -1, r12, ray + rank, 0, ray);
        blas_solve_triangular(PLAIN, rank, 1, w->triangle, ray);
        to_original(w, ray, w->rows, contradiction);
        w->contradiction = contradiction;
    }
    vector_fill(others, 0, c + rank);
    w->offset = c;
    return true;
}

const Whitening *whitening_create(const Model *model, const Expr *expr, const double *offset,
                                  Arena *arena) {
    Whitening *w = ARENA_NEW(arena, Whitening, 1);
    const Expr *variables = stack_used(model, expr, arena);
    if (!w || !variables)
        return NULL;
    Shape shape = {shape_size(variables->shape), shape_size(expr->shape)};
    *w = (Whitening){.rows = shape.cols,
                     .order = ARENA_NEW(arena, Index, shape.cols),
                     .lengths = arena_doubles(arena, shape.cols),
                     .scratch = arena_doubles(arena, shape.cols)};
    Arena scratch = arena_create(arena->error);
    double *columns = arena->exhausted ? NULL : unit_rows(model, expr, shape, w->lengths, &scratch);
    bool done =
        columns && factorise(w, shape, columns, &scratch, arena) && whiten_offset(w, offset, arena);
    arena_free(&scratch);
    if (done)
        w->expr = expr_apply(&OP_MATRIX, (OperatorArgs){.matrix = &w->basis}, variables, arena);
    return w->expr ? w : NULL;
}

void whitening_restore(const Whitening *w, const double *whitened, double *original) {
    vector_copy(w->rank, whitened, w->scratch);
    blas_solve_triangular(PLAIN, w->rank, 1, w->triangle, w->scratch);
    to_original(w, w->scratch, w->rank, original);
}

void whitening_reduce(const Whitening *w, const double *original, double *whitened) {
    for (Index i = 0; i < w->rows; i++)
        w->scratch[i] = original[w->order[i]] * w->lengths[w->order[i]];
    blas_gemv(PLAIN, (Shape){w->rank, w->rows}, 1, w->triangle, w->scratch, 0, whitened);
}
