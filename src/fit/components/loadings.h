/* What both forms of sparse PCA do with their components. */
#ifndef FALC_FIT_COMPONENTS_LOADINGS_H
#define FALC_FIT_COMPONENTS_LOADINGS_H

#include "linalg/matrix.h"

/* A share of the variance that is no more than rounding. */
#define NO_VARIANCE 1e-12

/* Makes the largest entry positive, and clears what is only rounding. */
void loading_tidy(Index count, double *loading);

/* The trace, or 1 if that is not above 0. */
double total_variance(const Matrix *sigma);

/* A column: each component's share of the variance, less what those before it explain. That is
 * diag(R)^2 / trace(Sigma) for R'R = V' Sigma V (Zou, Hastie and Tibshirani). */
bool loadings_explain(const Matrix *sigma, const Matrix *loadings, Arena *arena, Matrix *explained);

#endif
