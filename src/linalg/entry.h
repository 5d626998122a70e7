/* The entries of a matrix, whether it is dense or sparse. */
#ifndef FALC_LINALG_ENTRY_H
#define FALC_LINALG_ENTRY_H

#include "linalg/matrix.h"

/* Of a sparse matrix: how many of its entries lie before the position. */
Index matrix_first_from(const Matrix *matrix, Index position);

/* The doubles of an entry, which are zeros if it is not stored; by bisection, if it is sparse. */
const double *matrix_find(const Matrix *matrix, Index position);

/* Its real part. */
double matrix_entry(const Matrix *matrix, Index position);

/* Gives a sparse or a lazy matrix new, dense values, and leaves a dense one alone. */
bool matrix_make_dense(Matrix *matrix, Arena *arena);

#endif
