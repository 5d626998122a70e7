/* Where a path begins. At 0 the residual's multiplier y is minus the data, and 0 is optimal while
 * the dual norm of K'y stays within each norm's weight. */
#ifndef FALC_PROBLEM_PATH_ORIGIN_H
#define FALC_PROBLEM_PATH_ORIGIN_H

#include "problem/path/path.h"

/* Variables of 0, with that multiplier. */
bool origin_create_point(const Problem *problem, Arena *arena, Point *point);

/* K'y for the point's multiplier: an array for each variable. NULL on failure. */
double **origin_gradient(const Problem *problem, const Point *point, Arena *arena);

/* The largest singular value of a dense or sparse matrix. */
bool origin_spectral_norm(const Problem *problem, const Matrix *matrix, Arena *arena, double *norm);

#endif
