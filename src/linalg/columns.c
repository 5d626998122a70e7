#include "linalg/columns.h"

#include "linalg/blas.h"
#include "linalg/lapack.h"
#include "linalg/vector.h"

enum { PANEL = 128 };

bool columns_create(Index rows, Index capacity, Arena *arena, Columns *c) {
    *c = (Columns){.rows = rows,
                   .capacity = capacity,
                   .values = arena_doubles(arena, rows * capacity),
                   .gram = arena_doubles(arena, capacity * (capacity + 1) / 2),
                   .cholesky = arena_doubles(arena, capacity * capacity),
                   .scratch = arena_doubles(arena, 2 * capacity)};
    return !arena->exhausted;
}

double *columns_append(Columns *c) {
    return c->count < c->capacity ? c->values + c->rows * c->count++ : NULL;
}

/* The upper triangle is packed by columns, so it grows at its end. */
static double *gram_entry(const Columns *c, Index i, Index j) {
    Index column = index_max(i, j);
    return c->gram + column * (column + 1) / 2 + index_min(i, j);
}

static void extend_gram(Columns *c) {
    while (c->multiplied < c->count) {
        Index first = c->multiplied, last = index_min(first + PANEL, c->count);
        blas_gemm(TRANSPOSED, PLAIN, (Shape){last, last - first}, c->rows, 1, c->values,
                  c->values + first * c->rows, 0, c->cholesky);
        for (Index j = first; j < last; j++)
            vector_copy(j + 1, c->cholesky + (j - first) * last, gram_entry(c, 0, j));
        c->multiplied = last;
    }
}

bool columns_choose(Columns *c, Index count, const Index *places) {
    extend_gram(c);
    c->chosen_count = count;
    c->chosen = places;
    for (Index j = 0; j < count; j++)
        for (Index i = 0; i <= j; i++)
            c->cholesky[i + j * count] = *gram_entry(c, places[i], places[j]);
    return lapack_cholesky(count, c->cholesky);
}

/* The second round refines the first: the normal equations square the condition number. */
void columns_solve(const Columns *c, const double *b, const double *shift, double *x,
                   double *residual) {
    Shape held = {c->rows, c->count};
    double *all = c->scratch, *change = all + c->capacity;
    vector_fill(c->chosen_count, 0, x);
    vector_scale(c->rows, -1, b, residual);
    for (int round = 0; round < 2 && c->chosen_count > 0; round++) {
        blas_gemv(TRANSPOSED, held, -1, c->values, residual, 0, all);
        for (Index k = 0; k < c->chosen_count; k++)
            change[k] = all[c->chosen[k]] - (shift ? shift[k] : 0);
        cholesky_solve(c->chosen_count, c->cholesky, change);
        vector_fill(c->count, 0, all);
        for (Index k = 0; k < c->chosen_count; k++)
            x[k] += all[c->chosen[k]] = change[k];
        blas_gemv(PLAIN, held, 1, c->values, all, 1, residual);
    }
}
