/* Coordinate descent, for supports too large to factorise at once. */
#ifndef FALC_ENGINE_LASSO_DESCENT_H
#define FALC_ENGINE_LASSO_DESCENT_H

#include "engine/lasso/lasso.h"

/* Minimises over each of the columns in turn, `sweeps` times. Returns how many are then nonzero. */
Index descent_sweep(Estimate *e, Subset columns, Index sweeps);

#endif
