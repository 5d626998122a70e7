/* Singular value shrinkage of a dense matrix that changes a little from call to call, to about six
 * digits of its largest singular value. It takes one warm step of subspace iteration, as shrink.h
 * does, in half the time: the products with the matrix are in single precision, and Gram matrices
 * stand in for the QR factorisations and the SVD. */
#ifndef FALC_LINALG_ROUGH_SHRINK_H
#define FALC_LINALG_ROUGH_SHRINK_H

#include "base/random.h"
#include "linalg/lapack.h"

/* Starts zeroed but for the first three. */
typedef struct {
    Workspace *workspace;
    Shape shape;
    Random random;
    Index width, rank;
    double nuclear; /* the norm of the last result */
    Buffer u, v, image, small;
    Buffer matrix, left, right; /* in single precision */
} RoughShrinker;

/* The directions that the next call would carry. */
Index rough_shrinker_width(const RoughShrinker *shrinker);

/* out = U max(Sigma - threshold, 0) V^T, after so many steps. False if memory ran out, or if the
 * matrix is not finite or has a lower rank than the width; the next call then starts afresh. */
bool rough_shrink(RoughShrinker *shrinker, const double *a, double threshold, int steps,
                  double *out);

#endif
