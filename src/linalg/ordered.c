#include "linalg/ordered.h"

#include "base/vectorised.h"

#include <string.h>

enum { SHORTEST_RUN = 8 }; /* that repays a vector loop's set-up */

typedef struct {
    Index count;
    const int32_t *rows;
    const double *values;
    bool is_run;
} OrderedColumn;

static inline OrderedColumn column_of(const Sparse *s, Index j) {
    OrderedColumn c = {sparse_column_count(s, j), s->rows + s->starts[j], s->values + s->starts[j],
                       false};
    c.is_run = c.count >= SHORTEST_RUN && c.rows[c.count - 1] - c.rows[0] == c.count - 1;
    return c;
}

static inline void scatter(OrderedColumn c, double factor, double *restrict u) {
    if (c.is_run) {
        u += c.rows[0];
#pragma omp simd
        for (Index k = 0; k < c.count; k++)
            u[k] += factor * c.values[k];
    } else {
        for (Index k = 0; k < c.count; k++)
            u[c.rows[k]] += factor * c.values[k];
    }
}

static inline double gather(OrderedColumn c, const double *y) {
    double sum = 0;
    if (c.is_run) {
        y += c.rows[0];
#pragma omp simd reduction(+ : sum)
        for (Index k = 0; k < c.count; k++)
            sum += c.values[k] * y[k];
    } else {
        for (Index k = 0; k < c.count; k++)
            sum += c.values[k] * y[c.rows[k]];
    }
    return sum;
}

VECTORISED static void scatter_all(const Sparse *s, const double *x, double *u) {
    for (Index j = 0; j < s->shape.cols; j++)
        scatter(column_of(s, j), x[j], u);
}

VECTORISED static void gather_all(const Sparse *s, const double *y, double *v) {
    for (Index j = 0; j < s->shape.cols; j++)
        v[j] = gather(column_of(s, j), y) - v[j];
}

VECTORISED static void scatter_and_gather_all(const Sparse *s, double factor, const double *x,
                                              double *u, const double *y, double *v) {
    for (Index j = 0; j < s->shape.cols; j++) {
        OrderedColumn c = column_of(s, j);
        scatter(c, factor * x[j], u);
        v[j] += factor * gather(c, y);
    }
}

void ordered_add_product(const Sparse *s, const double *x, double *u) {
    scatter_all(s, x, u);
}

void ordered_subtract_from_transposed(const Sparse *s, const double *y, double *v) {
    gather_all(s, y, v);
}

void ordered_add_both_products(const Sparse *s, double factor, const double *x, double *u,
                               const double *y, double *v) {
    scatter_and_gather_all(s, factor, x, u, y, v);
}

void ordered_scale_columns(const Sparse *s, const double *factors, double *restrict values) {
    for (Index j = 0; j < s->shape.cols; j++)
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++)
            values[k] = factors[j] * s->values[k];
}

void ordered_expand_column(const Sparse *s, Index column, double *out) {
    memset(out, 0, (size_t)s->shape.rows * sizeof *out);
    scatter(column_of(s, column), 1, out);
}
