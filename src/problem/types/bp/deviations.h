/* The standard deviations (over n) of a matrix's columns. That of a constant one is exactly 0. */
#ifndef FALC_PROBLEM_TYPES_BP_DEVIATIONS_H
#define FALC_PROBLEM_TYPES_BP_DEVIATIONS_H

#include "problem/path/folds.h"

/* One a column. NULL on failure. */
double *deviations_of_columns(const Matrix *a, Arena *arena);

/* Over the rows outside each fold, from one pass: columns x folds. NULL on failure. */
double *deviations_without_folds(const Matrix *a, const Folds *folds, Arena *arena);

#endif
