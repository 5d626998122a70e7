/* The factor L L^T of a Gram matrix whose columns come and go. */
#ifndef FALC_LINALG_CHOLESKY_H
#define FALC_LINALG_CHOLESKY_H

#include "base/arena.h"

/* Starts zeroed. */
typedef struct {
    Index order, capacity;
    double *lower; /* column j starts at j x capacity */
} Cholesky;

/* Each diagonal entry is raised by this share, which outweighs rounding: so dependent columns have
 * a factor too, and a solve goes far along their null direction. */
static const double CHOLESKY_DAMPING = 1e-13;

/* Adds `count` columns at the end. `products` is (order + count) x count, holds their inner
 * products with all the columns, and is overwritten. None of the new ones may be 0. */
bool cholesky_append(Cholesky *factor, Index count, double *products, Arena *arena);

/* The later columns move up. */
void cholesky_remove(Cholesky *factor, Index column);

/* x = (L L^T)^-1 x */
void cholesky_apply_inverse(const Cholesky *factor, double *x);

#endif
