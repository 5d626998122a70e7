/* For supports too large to factorise at once. Coordinate descent finds which entries are nonzero,
 * and conjugate gradients on those make up for its slowness among correlated columns. */
#ifndef FALC_METHODS_LASSO_SWEEPS_H
#define FALC_METHODS_LASSO_SWEEPS_H

#include "methods/lasso/estimate.h"

/* Minimises over each of the columns in turn, `sweeps` times. */
void lasso_sweep(Estimate *e, Subset columns, Index sweeps);

/* Takes `steps` towards the minimum on the support, which lies among the columns, or fewer if each
 * slope comes within `accuracy` of its threshold. It follows them as far as the objective falls;
 * entries that cross 0 stay there. False if memory ran out. */
bool lasso_conjugate_steps(Estimate *e, Subset columns, Index steps, double accuracy, Arena *arena);

#endif
