/* Block coordinate descent, for a lasso with groups. Each block is minimised over in turn, exactly,
 * in the eigenvectors of its Gram matrix. Between sweeps, the objective is minimised over the span
 * of the recent moves, which both extrapolates along the path and makes up for correlated blocks.
 *
 * It works on the columns with the free ones projected out, as an intercept centres them: columns
 * with a large mean would otherwise be nearly parallel. */
#ifndef FALC_METHODS_LASSO_BLOCK_DESCENT_H
#define FALC_METHODS_LASSO_BLOCK_DESCENT_H

#include "methods/lasso/estimate.h"

typedef struct BlockDescent BlockDescent;

/* NULL on failure. */
BlockDescent *block_descent_create(const Lasso *lasso, Arena *arena);

/* In all of these, the `working` blocks hold the support. */

/* Remembers the way that was gone at the penalty so far as one move. */
void block_descent_next_penalty(BlockDescent *descent, Subset working);

/* A few sweeps towards the relative gap `aim`. Returns an estimate of the gap on the working set,
 * or NAN on an error. Unless it `visits_all`, it skips the blocks last seen too far from leaving 0.
 */
double block_descent_advance(BlockDescent *descent, Estimate *e, Subset working, double aim,
                             bool visits_all);

#endif
