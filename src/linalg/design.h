/* A matrix as a list of columns that lie anywhere, each dense or sparse, and its products with any
 * choice of them. */
#ifndef FALC_LINALG_DESIGN_H
#define FALC_LINALG_DESIGN_H

#include "linalg/matrix.h"

typedef struct {
    const double *values;
    const int32_t *rows; /* NULL when dense */
    Index count;
} Column;

typedef struct {
    Shape shape;
    const Column *columns;
} Design;

/* Some of a design's columns. */
typedef struct {
    Index count;
    Index *at; /* NULL for the first `count` */
} Subset;

static inline Index subset_at(Subset subset, Index k) {
    return subset.at ? subset.at[k] : k;
}

static inline double column_dot(Column a, const double *y) {
    double sum = 0;
    if (a.rows) {
        for (Index k = 0; k < a.count; k++)
            sum += a.values[k] * y[a.rows[k]];
        return sum;
    }
#pragma omp simd reduction(+ : sum)
    for (Index k = 0; k < a.count; k++)
        sum += a.values[k] * y[k];
    return sum;
}

/* y += factor a */
static inline void column_add(Column a, double factor, double *restrict y) {
    if (a.rows)
        for (Index k = 0; k < a.count; k++)
            y[a.rows[k]] += factor * a.values[k];
    else
        for (Index k = 0; k < a.count; k++)
            y[k] += factor * a.values[k];
}

/* The values that the columns store. */
double design_entries(const Design *a, Subset subset);

/* The squared norm of each column. */
void design_squares(const Design *a, double *squares);

/* out = B^T Y, where B is the subset and Y has `width` columns. */
void design_correlate(const Design *a, Subset subset, Index width, const double *y, double *out);

/* y += B x */
void design_add_product(const Design *a, Subset subset, const double *x, double *y);

/* The same for an x that has an entry for each column of A, most of them 0. */
void design_add_sparse_product(const Design *a, Subset subset, const double *x, double *y);

#endif
