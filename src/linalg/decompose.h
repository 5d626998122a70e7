/* Decompositions done once, outside the iteration. */
#ifndef FALC_LINALG_DECOMPOSE_H
#define FALC_LINALG_DECOMPOSE_H

#include "linalg/matrix.h"

/* The thin SVD of a dense matrix: all min(rows, cols) triplets. */
bool decompose_svd(const Matrix *matrix, Arena *arena, Factors *factors);

/* All min(rows, cols) singular values, descending. */
double *decompose_singular_values(const Matrix *matrix, Arena *arena);

/* The `rank` leading triplets, much sooner than all of them where rank is small. */
bool decompose_leading(const Matrix *matrix, Index rank, Arena *arena, Factors *factors);

#endif
