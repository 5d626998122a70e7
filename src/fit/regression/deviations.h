/* The standard deviations (over n) of a matrix's columns, where each row counts by its weight, or
 * once if there are no `row_weights`. That of a constant column is exactly 0. */
#ifndef FALC_FIT_REGRESSION_DEVIATIONS_H
#define FALC_FIT_REGRESSION_DEVIATIONS_H

#include "fit/path/folds.h"
#include "linalg/matrix.h"

/* One a column. NULL on failure. */
double *deviations_of_columns(const Matrix *a, const double *row_weights, Arena *arena);

/* Over the rows outside each fold, from one pass: columns x folds. NULL on failure. */
double *deviations_without_folds(const Matrix *a, const double *row_weights, const Folds *folds,
                                 Arena *arena);

#endif
