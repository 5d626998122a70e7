#include "ops/span.h"

#include "base/vectorised.h"

enum { TILE = 8 }; /* a cache line of doubles */

VECTORISED static void add_multiple(Index count, double alpha, const double *restrict x,
                                    double *restrict y) {
    for (Index i = 0; i < count; i++)
        y[i] += alpha * x[i];
}

void span_add(Index count, double alpha, const double *x, double *y) {
    add_multiple(count, alpha, x, y);
}

void span_add_transposed(Shape shape, const double *x, double *y) {
    for (Index first = 0; first < shape.cols; first += TILE)
        for (Index i = 0; i < shape.rows; i++)
            for (Index j = first; j < index_min(first + TILE, shape.cols); j++)
                y[j + i * shape.cols] += x[i + j * shape.rows];
}
