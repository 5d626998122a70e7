/* The scaling of a plan: a weight for each block that gives it unit norm, and a metric M on x that
 * dominates K^T W K. With these the iteration needs no rescaled copy of the data. */
#ifndef FALC_MODEL_LOWER_METRIC_H
#define FALC_MODEL_LOWER_METRIC_H

#include "model/lower/plan.h"

/* Where ||K|| is costly to find it is only estimated: enough for steps that backtrack. */
bool metric_create(Plan *plan, Arena *arena);

/* Makes M dominate for certain. */
bool metric_tighten(Plan *plan, Arena *arena);

/* x = M^-1 x */
void metric_solve(const Plan *plan, double *x);

#endif
