#include "methods/lasso/projection.h"

#include "linalg/vector.h"

static const double LEAST_REMAINDER = 1e-7; /* of a column's norm, for it to count as independent */

void projection_apply(const FreeProjection *p, double *y) {
    for (const double *q = p->basis; q < p->basis + p->count * p->rows; q += p->rows)
        vector_combine(p->rows, 1, y, -vector_dot(p->rows, q, y), q, y);
}

static bool can_be_projected(const Lasso *lasso, Index j) {
    return regulariser_is_free(lasso->regularisers[j]) && !lasso->regularisers[j].nonnegative;
}

/* Gram-Schmidt, twice. */
static void add_column(const Lasso *lasso, Index j, FreeProjection *p) {
    double *q = p->basis + p->count * p->rows;
    vector_fill(p->rows, 0, q);
    column_add(lasso->a.columns[j], 1, q);
    projection_apply(p, q);
    projection_apply(p, q);
    double remainder = vector_norm(p->rows, q);
    if (remainder > LEAST_REMAINDER * lasso->norms[j]) {
        vector_scale(p->rows, 1 / remainder, q, q);
        p->columns[p->count++] = j;
        p->is_projected[j] = true;
    }
}

bool projection_create(const Lasso *lasso, Arena *arena, FreeProjection *p) {
    Shape shape = lasso->a.shape;
    Index most = 0;
    for (Index j = 0; j < shape.cols && most < MAX_PROJECTED; j++)
        most += can_be_projected(lasso, j);
    *p = (FreeProjection){.rows = shape.rows,
                          .basis = arena_doubles(arena, shape.rows * most),
                          .coordinates = arena_doubles(arena, shape.cols * most),
                          .is_projected = ARENA_NEW(arena, bool, shape.cols)};
    if (arena->exhausted)
        return false;
    /* From the last, which is where an intercept stands. */
    for (Index j = shape.cols - 1; j >= 0 && p->count < most; j--)
        if (can_be_projected(lasso, j))
            add_column(lasso, j, p);
    if (p->count > 0)
        design_correlate(&lasso->a, (Subset){shape.cols, NULL}, p->count, p->basis, p->coordinates);
    return true;
}
