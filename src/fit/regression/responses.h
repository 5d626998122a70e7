/* One regression for each column of b. They share A, and so its norms and factorisations, but each
 * is solved and proved on its own scale. */
#ifndef FALC_FIT_REGRESSION_RESPONSES_H
#define FALC_FIT_REGRESSION_RESPONSES_H

#include "fit/regression/regression.h"

/* The problems side by side: each variable and each term has a column for each response. This gives
 * the points below their shapes, and is never solved. A ball there stands for one a column. */
bool responses_join(const Regression *regression, Arena *arena, Model *joint);

/* How many solves run at once. */
Index responses_workers(const Regression *regression, const Settings *settings);

/* The solution has the sums of the objectives and of the bounds, and the largest infeasibility and
 * count of steps. Its status and gap are those of the worst response, which a warning names unless
 * it is proved. `start` may be NULL. */
bool responses_solve(const Regression *regression, Sequence *sequence, const Point *start,
                     Warnings *warnings, Arena *arena, Solution *solution);

/* The same certificate, for a given point. It holds only if that of every response does. */
bool responses_verify(const Regression *regression, const Settings *settings, const Point *point,
                      Arena *arena, Certificate *certificate);

#endif
