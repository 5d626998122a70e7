/* Where a path begins. At 0 the residual's multiplier y is minus the data, and 0 is optimal while
 * the dual norm of K'y stays within each norm's weight. */
#ifndef FALC_FIT_PATH_ORIGIN_H
#define FALC_FIT_PATH_ORIGIN_H

#include "fit/path/penalty_path.h"

/* Sets path->origin to variables of 0, with that multiplier. */
bool origin_create(PenaltyPath *path, Arena *arena);

/* K'y for the origin's multiplier: an array for each variable. NULL on failure. */
double **origin_gradient(const PenaltyPath *path, Arena *arena);

/* The largest singular value of a dense or sparse matrix. */
bool origin_spectral_norm(const Matrix *matrix, uint64_t seed, Arena *arena, double *norm);

#endif
