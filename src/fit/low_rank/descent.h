/* Preconditioned conjugate gradients on the factors of X = A B^T, for
 *
 *     minimise  |P(A B^T - M)|^2 / 2  +  c sqrt(m n) sum_k (|A_k|^2 + |B_k|^2) / (2 sigma_k)
 *
 * where P keeps the observed entries. With c the variance of the noise, the second term says that
 * a row of a factor is like the other rows. It holds the rows that have few entries, and hardly
 * moves the others. */
#ifndef FALC_FIT_LOW_RANK_DESCENT_H
#define FALC_FIT_LOW_RANK_DESCENT_H

#include "fit/low_rank/refit.h"
#include "linalg/low_rank.h"
#include "linalg/sampling.h"

/* The workspace's arena owns all of it. */
typedef struct {
    const Matrix *observed;
    Coverage coverage;
    Sampling sampling;
    LowRank fit;
    double *residual; /* P(X - M) */
    double *spare[2]; /* of that size */
    Buffer factors;
} FactorDescent;

/* Starts from these factors, which need not be orthonormal. */
bool factor_descent_create(const Matrix *observed, Coverage coverage, const Factors *start,
                           Workspace *workspace, FactorDescent *descent);

/* Makes the fit the singular value decomposition of these factors, and sets the residual. */
bool factor_descent_assign(FactorDescent *descent, const Factors *factors);

/* Takes steps from A = U sqrt(sigma), B = V sqrt(sigma), until the next would gain less than
 * `tolerance` of the residual's squared norm. *steps is the most to take, and then those taken. */
bool factor_descent_run(FactorDescent *descent, double variance, double tolerance, int *steps);

#endif
