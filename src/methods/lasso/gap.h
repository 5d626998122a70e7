/* The certificate, worked out for the elastic net. It takes A^T y as given, so that one pass over A
 * can serve many penalties, and a subset of the columns, so that it can judge a working set. */
#ifndef FALC_METHODS_LASSO_GAP_H
#define FALC_METHODS_LASSO_GAP_H

#include "methods/lasso/lasso.h"

typedef struct {
    double objective;
    double gap;        /* relative */
    double least_term; /* of fit, norms and ridge: its share of the objective, if it has any */
    double blur;       /* what the lasso's blur may hide of the objective */
    bool balanced;     /* in the weightless entries, without which the gap is only an estimate */
} LassoGap;

/* Whether it is what `optimal` promises. */
bool lasso_gap_holds(LassoGap found, double tol);

/* For steering: the gap, magnified where a small term has to be resolved. */
double lasso_gap_to_close(LassoGap found);

/* The multiplier y is the estimate's residual, and `gradient` is A^T y on the columns, which
 * include the support. `misfit` is A x - b, formed afresh for a proof. */
LassoGap lasso_gap(const Estimate *e, Subset columns, const double *gradient, const double *misfit);

#endif
