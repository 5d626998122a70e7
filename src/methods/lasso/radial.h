/* A group lasso with the direction of each block held fixed is a plain lasso in the blocks'
 * lengths, with a column for each. Solving that leaves errors only across the blocks' directions,
 * and those enter the gap by their squares. So the sweeps need reach only half the digits of `tol`.
 */
#ifndef FALC_METHODS_LASSO_RADIAL_H
#define FALC_METHODS_LASSO_RADIAL_H

#include "methods/lasso/active_set.h"
#include "methods/lasso/projection.h"

typedef struct {
    Arena *arena;
    Subset blocks;      /* that take part; the caller lists them */
    double *directions; /* by entry of x; the caller sets them for those blocks, at any length */
    Buffer values;      /* of the columns */
    Column *columns;
    Regulariser *regularisers;
    double *lengths, *norms, *scratch;
    ActiveSet active;
} RadialLasso;

bool radial_create(const Lasso *lasso, Arena *arena, RadialLasso *radial);

/* Its columns are dense. Whether they take no more room than those that they are made from. */
bool radial_is_affordable(const RadialLasso *radial, const Lasso *lasso);

/* Moves the estimate, whose residual is projected, towards that relative gap, and sets `step` to
 * the change of x. Returns the gap reached, or NAN on an error. */
double radial_solve(RadialLasso *radial, const FreeProjection *projection, Estimate *e, double gap,
                    double *step);

#endif
