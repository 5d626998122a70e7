/* Leading singular triplets by subspace iteration. The right vectors are kept, so that on a matrix
 * that changes little between calls one step is enough. */
#ifndef FALC_LINALG_SUBSPACE_H
#define FALC_LINALG_SUBSPACE_H

#include "base/random.h"
#include "linalg/blas.h"
#include "linalg/lapack.h"

/* A matrix known by its products: out = op(A) in, for `width` columns. */
typedef struct Action Action;
struct Action {
    bool (*multiply)(const Action *action, Orientation of_a, Index width, const double *in,
                     double *out);
    Shape shape;
    const void *context;
};

/* The action of a dense matrix, or of its transpose if that is the taller. */
Action action_of_tall(const Matrix *matrix);

/* Starts zeroed but for the first three. */
typedef struct {
    Workspace *workspace;
    Shape shape;
    Random random;
    Index width;
    Buffer u, sigma, v; /* `width` triplets; u and sigma only after a step */
    Buffer left, right, small;
} Subspace;

/* Keeps the leading right vectors; further ones start random. */
bool subspace_resize(Subspace *subspace, Index width);

/* Replaces the right vectors. */
bool subspace_assign(Subspace *subspace, Index width, const double *v);

/* The SVD of A projected on the span of A V. Its values never exceed those of A. */
bool subspace_step(Subspace *subspace, const Action *action);

/* ||A||_2 from below, by a few steps from random vectors; NAN on failure. */
double subspace_estimate_norm(Subspace *subspace, const Action *action);

/* The leading `rank` triplets, valid until the subspace changes. */
Factors subspace_factors(const Subspace *subspace, Index rank);

#endif
