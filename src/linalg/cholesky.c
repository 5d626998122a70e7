#include "linalg/cholesky.h"

#include "base/vectorised.h"
#include "linalg/vector.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum { LEAST_BLOCK = 4 }; /* of right-hand sides, for dtrsm to repay its packing */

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

static void solve(const Cholesky *f, enum CBLAS_TRANSPOSE of_l, double *x) {
    if (f->order > 0)
        cblas_dtrsv(CblasColMajor, CblasLower, of_l, CblasNonUnit, (int)f->order, f->lower,
                    (int)f->capacity, x, 1);
}

bool cholesky_append(Cholesky *f, Index count, double *products, Arena *arena) {
    Index before = f->order, after = before + count;
    if (!reserve(f, after, arena))
        return false;
    if (count >= LEAST_BLOCK)
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, (int)before,
                    (int)count, 1, f->lower, (int)f->capacity, products, (int)after);
    for (Index i = before; i < after; i++) {
        double *row = products + (i - before) * after;
        if (count < LEAST_BLOCK)
            solve(f, CblasNoTrans, row);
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
    if (zeros < f->order)
        solve(&(Cholesky){f->order - zeros, f->capacity, entry(f, zeros, zeros)}, CblasNoTrans,
              x + zeros);
    solve(f, CblasTrans, x);
}
