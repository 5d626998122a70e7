/* The relative gaps that the lasso's method steers by. They prove nothing. */
#ifndef FALC_METHODS_LASSO_GAP_H
#define FALC_METHODS_LASSO_GAP_H

#include "base/vectorised.h"
#include "proof/lasso/evaluator.h"
#include "proof/tolerances.h"

/* The share of the objective that its least term has, if that is not lost in rounding. */
static inline double lasso_least_share(const LassoSums *sums) {
    double terms[] = {sums->fit, sums->norms, sums->ridge}, least = 1;
    for (Index k = 0; k < COUNT_OF(terms); k++)
        if (terms[k] > LEAST_TERM_SHARE * lasso_objective(sums))
            least = fmin(least, terms[k] / lasso_objective(sums));
    return least;
}

static inline double lasso_gap(const LassoSums *sums) {
    return relative(sums->width, lasso_objective(sums));
}

/* The gap, magnified where a small term has to be resolved. */
static inline double lasso_gap_to_close(const LassoSums *sums) {
    static const double MOST_MAGNIFIED = 1e3; /* more would often ask for what rounding hides */
    return lasso_gap(sums) * clamp(1 / (TERM_TOLS * lasso_least_share(sums)), 1, MOST_MAGNIFIED);
}

#endif
