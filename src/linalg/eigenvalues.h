/* The eigenvalues of a square matrix that need not be symmetric. */
#ifndef FALC_LINALG_EIGENVALUES_H
#define FALC_LINALG_EIGENVALUES_H

#include "linalg/matrix.h"

/* Of a dense matrix, real or complex: a complex column, by descending modulus. */
bool eigenvalues_find(const Matrix *matrix, Arena *arena, Matrix *eigenvalues);

/* A v = z v and w^T A = z w^T, for each value z and the columns v and w in its place. All three are
 * complex, and in no order. */
typedef struct {
    Matrix values, right, left;
} Eigensystem;

bool eigenvalues_decompose(const Matrix *matrix, Arena *arena, Eigensystem *found);

/* Moves those that lie outside the unit circle onto it, and keeps every eigenvector. */
bool eigenvalues_confine(Matrix *matrix, Arena *arena);

#endif
