/* What the parts of the lasso's method share. */
#ifndef FALC_METHODS_LASSO_ESTIMATE_H
#define FALC_METHODS_LASSO_ESTIMATE_H

#include "model/lasso.h"

/* A point on its way to the optimum for one penalty. */
typedef struct {
    const Lasso *lasso;
    double penalty;
    double *x;
    /* A x - b, and the multiplier. It is updated along with x and never formed afresh, so it keeps
     * the last corrections even where they are lost in the rounding of x. */
    double *residual;
} Estimate;

typedef enum { UNFINISHED, CONVERGED, GAVE_UP } Convergence;

static inline double estimate_threshold(const Estimate *e, Index j) {
    return e->penalty * e->lasso->regularisers[j].weight;
}

/* Whether the entry must stop at 0 before it changes its sign. */
static inline bool estimate_has_corner(const Estimate *e, Index j) {
    return estimate_threshold(e, j) > 0 || e->lasso->regularisers[j].nonnegative;
}

/* The objective's derivative by an entry of that sign, given (A^T residual)_j. */
static inline double estimate_slope(const Estimate *e, Index j, double sign, double gradient) {
    return gradient + e->lasso->regularisers[j].ridge * e->x[j] + estimate_threshold(e, j) * sign;
}

#endif
