/* Least squares through a Gram matrix G = J^T J, real or complex, of which the upper triangle is
 * given. Damping raises each diagonal entry by a share of itself, so units do not matter. */
#ifndef FALC_FIT_SYSTEM_NORMAL_EQUATIONS_H
#define FALC_FIT_SYSTEM_NORMAL_EQUATIONS_H

#include "linalg/matrix.h"

/* It outweighs rounding, so that dependent columns have a factor too. */
#define LEAST_DAMPING 1e-14

/* `part`, of that shape, is copied from `whole`, starting at the given row and column. */
void copy_part(Shape of_whole, const double *whole, Index row, Index col, Shape shape,
               double *part);

/* X = G^-1 X. If G is not finite, X = 0. False only if memory ran out. */
bool normal_equations_solve(const double *gram, double damping, Arena *arena, Matrix *x);

/* Given the Gram matrix of [J b], x minimises |J x - b|. */
bool normal_equations_fit(const Matrix *gram, double damping, Arena *arena, double *x);

/* Given that of [J1 J2], adds to `reduced` the Gram matrix of J2 projected off J1. */
bool normal_equations_reduce(const Matrix *gram, Arena *arena, Matrix *reduced);

#endif
