/* The eigenvalues of a square matrix that need not be symmetric. */
#ifndef FALC_LINALG_EIGENVALUES_H
#define FALC_LINALG_EIGENVALUES_H

#include "linalg/matrix.h"

/* Of a dense matrix, real or complex: a complex column, by descending modulus. */
bool eigenvalues_find(const Matrix *matrix, Arena *arena, Matrix *eigenvalues);

/* Moves those of a real matrix that lie outside the unit circle onto it, and keeps every
 * eigenvector. Tells whether there were any. */
bool eigenvalues_confine(Matrix *matrix, Arena *arena, bool *moved);

#endif
