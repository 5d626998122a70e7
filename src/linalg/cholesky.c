#include "linalg/cholesky.h"

#include "base/vectorised.h"
#include "linalg/vector.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* From this order dtrsm repays its packing, and that its threads take the factor out of the cache.
 * Below it, so many columns of the factor are used at once. */
enum { LEAST_BLAS_ORDER = 700, LEAST_BLAS_COUNT = 4, BLOCK = 4 };

static double *entry(const Cholesky *f, Index row, Index column) {
    return f->lower + row + column * f->capacity;
}

static bool reserve(Cholesky *f, Index order, Arena *arena) {
    if (order <= f->capacity)
        return true;
    Cholesky larger = {f->order, (order + order / 2) | 8, NULL}; /* no power of 2, for the cache */
    larger.lower = arena_doubles(arena, larger.capacity * larger.capacity);
    if (!larger.lower)
        return false;
    for (Index j = 0; j < f->order; j++)
        vector_copy(f->order - j, entry(f, j, j), entry(&larger, j, j));
    arena_release(arena, f->lower);
    *f = larger;
    return true;
}

/* Solves L y = x in place for `count` columns that lie `stride` apart, and are 0 before `first`. */
VECTORISED static void substitute(const Cholesky *f, Index first, Index count, Index stride,
                                  double *columns) {
    Index n = f->order, capacity = f->capacity;
    for (Index j = first; j < n; j += BLOCK) {
        Index end = index_min(j + BLOCK, n);
        const double *l = entry(f, 0, j);
        for (double *x = columns; x < columns + count * stride; x += stride) {
            double solved[BLOCK] = {0};
            for (Index i = j; i < end; i++) {
                for (Index k = 0; k < i - j; k++)
                    x[i] -= l[i + k * capacity] * solved[k];
                solved[i - j] = x[i] /= l[i + (i - j) * capacity];
            }
#pragma omp simd
            for (Index i = end; i < n; i++)
                x[i] -= l[i] * solved[0] + l[i + capacity] * solved[1] +
                        (l[i + 2 * capacity] * solved[2] + l[i + 3 * capacity] * solved[3]);
        }
    }
}

bool cholesky_append(Cholesky *f, Index count, double *products, Arena *arena) {
    Index before = f->order, after = before + count;
    if (!reserve(f, after, arena))
        return false;
    if (before >= LEAST_BLAS_ORDER && count >= LEAST_BLAS_COUNT)
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, (int)before,
                    (int)count, 1, f->lower, (int)f->capacity, products, (int)after);
    else
        substitute(f, 0, count, after, products);
    for (Index i = before; i < after; i++) {
        double *row = products + (i - before) * after;
        for (Index j = before; j < i; j++) {
            const double *earlier = products + (j - before) * after;
            row[j] = (row[j] - vector_dot(j, earlier, row)) / earlier[j];
        }
        row[i] = sqrt(greater(row[i] - vector_dot(i, row, row), 0) + CHOLESKY_DAMPING * row[i]);
        for (Index j = 0; j <= i; j++)
            *entry(f, i, j) = row[j];
    }
    f->order = after;
    return true;
}

/* Rotates the two so that spare[0] becomes 0. The column then goes where the spare began, one entry
 * up, and the spare takes its place. */
VECTORISED static void rotate(Index count, double *restrict spare, double *restrict column) {
    double length = sqrt(spare[0] * spare[0] + column[0] * column[0]);
    double c = column[0] / length, s = spare[0] / length;
    for (Index i = 0; i < count; i++) {
        double kept = c * column[i] + s * spare[i];
        column[i] = c * spare[i] - s * column[i];
        spare[i - 1] = kept;
    }
}

void cholesky_remove(Cholesky *f, Index column) {
    f->order--;
    for (Index j = 0; j < column; j++)
        memmove(entry(f, column, j), entry(f, column + 1, j),
                (size_t)(f->order - column) * sizeof(double));
    for (Index j = column; j < f->order; j++)
        rotate(f->order - j, entry(f, j + 1, j), entry(f, j + 1, j + 1));
}

/* Leading zeros stay so on the way forward. */
void cholesky_apply_inverse(const Cholesky *f, double *x) {
    Index zeros = 0;
    while (zeros < f->order && x[zeros] == 0)
        zeros++;
    if (zeros == f->order)
        return;
    substitute(f, zeros, 1, f->order, x);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, (int)f->order, f->lower,
                (int)f->capacity, x, 1);
}
