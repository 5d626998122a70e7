/* The exact solver. On a support with given signs the objective is a quadratic, whose minimum takes
 * one solve with a Cholesky factor. The factor is updated as entries come and go, and is kept from
 * one penalty to the next. */
#ifndef FALC_METHODS_LASSO_ACTIVE_SET_H
#define FALC_METHODS_LASSO_ACTIVE_SET_H

#include "base/buffer.h"
#include "base/ranking.h"
#include "linalg/cholesky.h"
#include "methods/lasso/estimate.h"

static const double GRADIENT_ROUNDING = 2e-15; /* beside |a_j| |residual| */

typedef struct {
    Arena *arena;
    Subset support;  /* in the order of the factor */
    Subset outside;  /* the other columns at hand */
    Cholesky factor; /* of A^T A + diag(ridge) on the support */
    int8_t *signs;   /* by column; 0 outside the support */
    double *slope;   /* by column: the objective's derivative, on the support */
    double *gradient, *direction, *moves;
    Ranked *newcomers;
    Buffer panel, products;

    Subset columns; /* of the present solve */
    Index rounds, refinements;
    uint64_t fingerprint; /* of the support after the last round */
} ActiveSet;

bool active_set_create(Index columns, Arena *arena, ActiveSet *set);

/* In multiplications: what it takes to grow the support to `size` columns that store `length`
 * values each. Infinite if the factor would be too large. */
double active_set_cost(const ActiveSet *set, Index size, double length, bool is_sparse);

/* For when the columns themselves have changed. */
void active_set_clear(ActiveSet *set);

/* Sets out to minimise over these columns, which are borrowed. False if the support is too large.
 */
bool active_set_begin(ActiveSet *set, const Estimate *e, Subset columns);

/* A few rounds, which leave the estimate no worse. It has converged once each optimality condition
 * holds to `accuracy` or to rounding. */
Convergence active_set_advance(ActiveSet *set, Estimate *e, double accuracy);

#endif
