/* The elastic net, with the lasso and least squares as its special cases:
 *     minimise |A x - b|^2 / 2 + sum_j (penalty weight_j |x_j| + ridge_j x_j^2 / 2)
 * where some entries of x may have to be nonnegative. */
#ifndef FALC_METHODS_LASSO_LASSO_H
#define FALC_METHODS_LASSO_LASSO_H

#include "linalg/design.h"

#include <math.h>

/* What is charged for one entry of x. */
typedef struct {
    double weight, ridge; /* an infinite weight holds it at 0 */
    bool nonnegative;
} Charge;

typedef struct {
    Design a;
    const double *b;
    const Charge *charges;
    double blur; /* if A and b stand in for others: the relative error of their inner products */
} Lasso;

/* A point on its way to the optimum for one penalty. */
typedef struct {
    const Lasso *lasso;
    const double *norms; /* of the columns */
    double penalty;
    double *x;
    /* A x - b, and the multiplier. It is updated along with x and never formed afresh, so it keeps
     * the last corrections even where they are lost in the rounding of x. */
    double *residual;
} Estimate;

/* What an entry at 0 gains by a unit of movement, before its charge, given (A^T residual)_j. */
static inline double charge_pull(Charge charge, double gradient) {
    return charge.nonnegative ? -gradient : fabs(gradient);
}

static inline double estimate_threshold(const Estimate *e, Index j) {
    return e->penalty * e->lasso->charges[j].weight;
}

/* Whether the entry must stop at 0 before it changes its sign. */
static inline bool estimate_has_corner(const Estimate *e, Index j) {
    return estimate_threshold(e, j) > 0 || e->lasso->charges[j].nonnegative;
}

/* The objective's derivative by an entry of that sign, given (A^T residual)_j. */
static inline double estimate_slope(const Estimate *e, Index j, double sign, double gradient) {
    return gradient + e->lasso->charges[j].ridge * e->x[j] + estimate_threshold(e, j) * sign;
}

/* Whether nothing but the data holds the entry. Its gradient must then be balanced exactly. */
static inline bool estimate_is_weightless(const Estimate *e, Index j) {
    return estimate_threshold(e, j) == 0 && e->lasso->charges[j].ridge == 0;
}

/* Asked now and then; false ends the work. */
typedef struct {
    bool (*goes_on)(void *context);
    void *context;
} Permit;

#endif
