/* Copies and sums of contiguous entries. The two arrays of a call never overlap. */
#ifndef FALC_OPS_SPAN_H
#define FALC_OPS_SPAN_H

#include "linalg/matrix.h"

#include <string.h>

static inline void span_clear(Index count, double *y) {
    memset(y, 0, (size_t)count * sizeof *y);
}

static inline void span_copy(Index count, const double *x, double *y) {
    memcpy(y, x, (size_t)count * sizeof *y);
}

/* y += alpha x */
void span_add(Index count, double alpha, const double *x, double *y);

/* Y += X^T, where X has `shape`. */
void span_add_transposed(Shape shape, const double *x, double *y);

#endif
