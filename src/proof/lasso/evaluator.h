/* The sums over the points of a lasso's path, of which one pass over A serves a batch.
 *
 * Let h_g be the regulariser of block g, and G = A^T y. Scale y by s, so that every conjugate
 * h_g* is finite. Then objective - bound is a sum of terms that are each at least 0:
 *
 *     width = |A x - b - s y|^2 / 2 + sum_g (h_g(x_g) + h_g*(-s G_g) + s <G_g, x_g>).
 *
 * A free column has no regulariser, and needs G_j = 0 exactly. The y given misses that, and G is
 * rounded. But both are made good by a multiplier within some `doubt` of y, which moves each G_j by
 * at most doubt |a_j|. The sums allow for that. */
#ifndef FALC_PROOF_LASSO_EVALUATOR_H
#define FALC_PROOF_LASSO_EVALUATOR_H

#include "model/lasso.h"
#include "proof/judge.h"

typedef struct {
    double fit, norms, ridge; /* the terms of the objective */
    double width;
    double magnitude; /* |b| + sum |a_j| |x_j|: the terms that cancel in A x - b */
    double error;     /* the most that the doubt may add to the width */
    bool is_feasible;
} LassoSums;

static inline double lasso_objective(const LassoSums *sums) {
    return sums->fit + sums->norms + sums->ridge;
}

enum { MAX_BATCH = 9 };

/* Points for consecutive penalties, a column each. */
typedef struct LassoBatch {
    Index count;
    const double *penalties;
    double *x, *y;
    /* The evaluator fills in the rest. */
    double *gradients;
    double *misfit; /* scratch, as long as b */
    LassoSums sums[MAX_BATCH];
} LassoBatch;

/* A bound on 1 / (the least singular value) of the free columns at unit length; infinite if they
 * are nearly dependent, or too many to tell. False on an error. */
bool lasso_free_condition(const Lasso *lasso, Arena *arena, double *condition);

/* Given a `condition` of 0, the sums are only estimates: they take y for balanced. */
void lasso_evaluate(const Lasso *lasso, double condition, LassoBatch *batch);

/* Such an estimate on some blocks, which hold the support, where y is the residual itself. */
LassoSums lasso_estimate(const Lasso *lasso, Subset blocks, double penalty, const double *x,
                         const double *y, const double *gradient);

/* What the judge makes of the sums, in the units of the form. */
Certificate lasso_certify(const Lasso *lasso, const LassoSums *sums, const Settings *settings);

#endif
