/* A matrix kept as its SVD, whose rank changes from step to step. */
#ifndef FALC_LINALG_LOW_RANK_H
#define FALC_LINALG_LOW_RANK_H

#include "linalg/blas.h"
#include "linalg/lapack.h"

/* Starts zeroed but for the shape. */
typedef struct {
    Factors factors;
    Buffer storage;
} LowRank;

/* Takes a copy. */
bool low_rank_assign(LowRank *matrix, const Factors *factors, Arena *arena);

/* Takes the singular value decomposition of factors that need not be orthonormal. */
bool low_rank_decompose(LowRank *matrix, const Factors *factors, Arena *arena);

/* out += alpha op(A) in, for `width` columns. */
bool factors_add_product(Workspace *workspace, const Factors *a, Orientation of_a, Index width,
                         double alpha, const double *in, double *out);

#endif
