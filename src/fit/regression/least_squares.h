/* Least squares on some of a regression's columns, with no penalty and no ridge. The intercept, the
 * rows' weights and `nonnegative` still hold. */
#ifndef FALC_FIT_REGRESSION_LEAST_SQUARES_H
#define FALC_FIT_REGRESSION_LEAST_SQUARES_H

#include "fit/regression/regression.h"

/* Solves for the `rows` of one response, with these ascending entries of x held at 0. `start` may
 * be NULL. */
bool least_squares_solve(const Regression *regression, WeightedRows rows, OperatorArgs held,
                         Sequence *sequence, const Point *start, Arena *arena, Solution *solution);

/* x and the intercept, with a column for each response. */
typedef struct {
    Matrix x, intercept;
} Coefficients;

/* The relaxed fit: least squares on the support of `given`, for each response. What a limit leaves
 * undone stays as given. *is_accurate says whether every solve came within the sequence's `tol`. */
bool refit_create(const Regression *regression, const Coefficients *given, Sequence *sequence,
                  Arena *arena, Coefficients *refit, bool *is_accurate);

/* Whether `stored`, which has the shapes of `given`, is as good a refit of it as a new one. */
bool refit_check(const Regression *regression, const Coefficients *given,
                 const Coefficients *stored, const Settings *settings, Arena *arena, bool *agrees);

Index refit_nonzeros(const Coefficients *refit);

/* The standard deviation of the noise: the root of the residual's sum of squares over its degrees
 * of freedom, or NAN if there are none. */
bool refit_noise(const Regression *regression, const Coefficients *refit, Arena *arena,
                 double *noise);

#endif
