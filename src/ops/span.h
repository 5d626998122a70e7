/* Copies and sums of contiguous entries. The two arrays of a call never overlap. */
#ifndef FALC_OPS_SPAN_H
#define FALC_OPS_SPAN_H

#include "linalg/blas.h"

#include <string.h>

static inline void span_clear(Index count, double *y) {
    memset(y, 0, (size_t)count * sizeof *y);
}

static inline void span_copy(Index count, const double *x, double *y) {
    memcpy(y, x, (size_t)count * sizeof *y);
}

/* y += alpha x */
void span_add(Index count, double alpha, const double *x, double *y);

/* y += a x for `count` complex entries, or with conj(a) if that is TRANSPOSED. */
void span_add_complex(Index count, const double a[2], Orientation of_a, const double *x, double *y);

/* Entry `to` of y += entry `from` of x, where an entry is `parts` doubles. */
static inline void entry_add(Index parts, const double *x, Index from, double *y, Index to) {
    y[to * parts] += x[from * parts];
    if (parts == 2)
        y[2 * to + 1] += x[2 * from + 1];
}

/* Y += X^T, where X has `shape`, and is not conjugated. */
void span_add_transposed(Shape shape, const double *x, double *y);

#endif
