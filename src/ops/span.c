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

VECTORISED static void add_complex_multiple(Index count, double re, double im,
                                            const double *restrict x, double *restrict y) {
    for (Index i = 0; i < 2 * count; i += 2) {
        y[i] += re * x[i] - im * x[i + 1];
        y[i + 1] += re * x[i + 1] + im * x[i];
    }
}

void span_add_complex(Index count, const double a[2], Orientation of_a, const double *x,
                      double *y) {
    if (a[1] == 0)
        add_multiple(2 * count, a[0], x, y);
    else
        add_complex_multiple(count, a[0], of_a == PLAIN ? a[1] : -a[1], x, y);
}

void span_add_transposed(Shape shape, const double *x, double *y) {
    Index parts = shape_parts(shape);
    for (Index first = 0; first < shape.cols; first += TILE)
        for (Index i = 0; i < shape.rows; i++)
            for (Index j = first; j < index_min(first + TILE, shape.cols); j++)
                entry_add(parts, x, i + j * shape.rows, y, j + i * shape.cols);
}
