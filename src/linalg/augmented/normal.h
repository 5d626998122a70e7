/* Forming A A^T column by column, for the Cholesky factorisations. */
#ifndef FALC_LINALG_AUGMENTED_NORMAL_H
#define FALC_LINALG_AUGMENTED_NORMAL_H

#include "linalg/augmented/augmented.h"

static inline ColumnTally normal_tally(const Sparse *a) {
    ColumnTally tally = {0};
    for (Index j = 0; j < a->shape.cols; j++)
        column_tally_add(&tally, 1, (double)sparse_column_count(a, j));
    return tally;
}

/* The diagonals of A A^T above the main one. */
static inline Index normal_bandwidth(const Sparse *a) {
    Index width = 0;
    for (Index j = 0; j < a->shape.cols; j++)
        if (sparse_column_count(a, j) > 0)
            width = index_max(width, a->rows[a->starts[j + 1] - 1] - a->rows[a->starts[j]]);
    return width;
}

/* Adds a column's outer product to an upper triangle that has (i, j) at i + j stride. */
static inline void normal_add_column(const Sparse *a, Index column, Index stride, double *upper) {
    for (Index l = a->starts[column]; l < a->starts[column + 1]; l++) {
        double *target = upper + a->rows[l] * stride, factor = a->values[l];
        for (Index k = a->starts[column]; k <= l; k++)
            target[a->rows[k]] += factor * a->values[k];
    }
}

#endif
