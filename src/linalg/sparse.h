/* Sparse matrices in compressed columns, for products with dense ones of the same field. */
#ifndef FALC_LINALG_SPARSE_H
#define FALC_LINALG_SPARSE_H

#include "linalg/blas.h"

/* Column j stores entries starts[j] .. starts[j + 1] - 1, in the order of the Matrix. */
typedef struct {
    Shape shape;
    const Index *starts;
    const int32_t *rows;
    const double *values; /* borrowed; may be pointed at other values on the same pattern */
} Sparse;

bool sparse_create(const Matrix *matrix, Arena *arena, Sparse *sparse);

/* Y += op(S) X, where X and Y have `cols` columns. */
void sparse_add_left_product(const Sparse *s, Orientation of_s, Index cols, const double *x,
                             double *y);

/* Y += X op(S), where X and Y have `rows` rows. */
void sparse_add_right_product(const Sparse *s, Orientation of_s, Index rows, const double *x,
                              double *y);

/* The upper triangle of S^T S (TRANSPOSED) or S S^T (PLAIN). False if memory ran out. */
bool sparse_gram(const Sparse *s, Orientation first, Arena *arena, double *gram);

#endif
