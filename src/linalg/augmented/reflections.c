/* [A^T; diag(sqrt d)] P = Q R. With the largest rows first and the columns pivoted, Householder's
 * errors are small row by row, however the rows are weighted (Powell and Reid; Cox and Higham). */
#include "linalg/augmented/augmented.h"
#include "linalg/lapack.h"
#include "linalg/vector.h"

#include <math.h>
#include <stdlib.h>

/* Pivoting leaves half of the work to products with vectors. */
static const double PIVOTED_PACE = 0.5;

/* A column of A, or from A's count of columns on, an entry of d. */
typedef struct {
    Index index;
    double size;
} WeightedRow;

typedef struct {
    Shape shape;
    WeightedRow *rows;
    Index *pivots;
    double *q, *r, *tall, *narrow;
    Workspace workspace;
} Orthogonal;

static bool analyse(Augmented *system, double ceiling) {
    (void)ceiling;
    double n = (double)system->a->shape.rows, m = n + (double)system->a->shape.cols;
    if (m * n <= (double)MAX_DIMENSION)
        system->expense =
            (Expense){PIVOTED_PACE * 2 * m * n * n, sizeof(double) * (m + n) * (n + 3)};
    return true;
}

static Orthogonal *create(const Sparse *a, Arena *arena) {
    Index n = a->shape.rows, m = n + a->shape.cols;
    Orthogonal *o = ARENA_NEW(arena, Orthogonal, 1);
    if (o)
        *o = (Orthogonal){.shape = {m, n},
                          .rows = ARENA_NEW(arena, WeightedRow, m),
                          .pivots = ARENA_NEW(arena, Index, n),
                          .q = arena_doubles(arena, m * n),
                          .r = arena_doubles(arena, n * n),
                          .tall = arena_doubles(arena, m),
                          .narrow = arena_doubles(arena, n),
                          .workspace.arena = arena};
    return arena->exhausted ? NULL : o;
}

static int larger_first(const void *first, const void *second) {
    const WeightedRow *a = first, *b = second;
    return a->size != b->size ? (a->size < b->size ? 1 : -1) : (a->index > b->index ? 1 : -1);
}

static bool factorise(Augmented *system) {
    const Sparse *a = system->a;
    if (!system->state && !(system->state = create(a, system->arena)))
        return false;
    Orthogonal *o = system->state;
    Index m = o->shape.rows, cols = a->shape.cols;
    for (Index j = 0; j < m; j++) {
        o->rows[j] = (WeightedRow){
            j, j < cols ? vector_norm(sparse_column_count(a, j), a->values + a->starts[j])
                        : sqrt(system->diagonal[j - cols])};
        if (!isfinite(o->rows[j].size))
            return false;
    }
    qsort(o->rows, (size_t)m, sizeof *o->rows, larger_first);
    vector_fill(shape_size(o->shape), 0, o->q);
    for (Index i = 0; i < m; i++) {
        Index j = o->rows[i].index;
        if (j >= cols)
            o->q[i + (j - cols) * m] = o->rows[i].size;
        else
            for (Index k = a->starts[j]; k < a->starts[j + 1]; k++)
                o->q[i + a->rows[k] * m] = a->values[k];
    }
    return lapack_pivoted_qr(&o->workspace, o->shape, o->q, o->r, o->pivots);
}

/* With t = R^-T f + Q^T g: u = R^-1 t and v = Q t - g. */
static void solve(const Augmented *system, double *u, double *v) {
    const Orthogonal *o = system->state;
    Index m = o->shape.rows, n = o->shape.cols, cols = m - n;
    double *t = o->narrow;
    for (Index j = 0; j < n; j++)
        t[j] = u[o->pivots[j]];
    for (Index i = 0; i < m; i++)
        o->tall[i] = o->rows[i].index < cols ? v[o->rows[i].index] : 0;
    blas_solve_triangular(TRANSPOSED, n, 1, o->r, t);
    blas_gemv(TRANSPOSED, o->shape, 1, o->q, o->tall, 1, t);
    blas_gemv(PLAIN, o->shape, 1, o->q, t, -1, o->tall);
    blas_solve_triangular(PLAIN, n, 1, o->r, t);
    for (Index j = 0; j < n; j++)
        u[o->pivots[j]] = t[j];
    for (Index i = 0; i < m; i++)
        if (o->rows[i].index < cols)
            v[o->rows[i].index] = o->tall[i];
}

const Factorisation FACTOR_REFLECTIONS = {
    .name = "reflections", .analyse = analyse, .factorise = factorise, .solve = solve};
