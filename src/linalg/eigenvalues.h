/* The eigenvalues of a square matrix that need not be symmetric. */
#ifndef FALC_LINALG_EIGENVALUES_H
#define FALC_LINALG_EIGENVALUES_H

#include "linalg/matrix.h"

/* Of a dense matrix, real or complex: a complex column, by descending modulus. */
bool eigenvalues_find(const Matrix *matrix, Arena *arena, Matrix *eigenvalues);

#endif
