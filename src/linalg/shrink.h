/* Singular value shrinkage of a dense matrix that changes a little from call to call, by the
 * cheapest of three paths that is accurate enough. */
#ifndef FALC_LINALG_SHRINK_H
#define FALC_LINALG_SHRINK_H

#include "linalg/level.h"
#include "linalg/subspace.h"

typedef enum {
    SHRINK_CHEAPEST,
    SHRINK_SUBSPACE, /* one warm step: for low rank */
    SHRINK_GRAM,     /* eigenvectors of A^T A: for high rank, if the threshold is not tiny */
    SHRINK_FULL,     /* dgesdd */
} ShrinkPath;

typedef struct {
    Shape shape;
    ShrinkPath path;
    double accuracy;   /* the error allowed, relative to the threshold */
    bool thorough;     /* takes several subspace steps */
    Index rank;        /* of the last result */
    double largest;    /* the last argument's first singular value */
    double mass;       /* the last result's nuclear norm */
    double cut;        /* the most by which it lowered a value */
    Subspace subspace; /* of the matrix turned tall: V lies on the shorter side */
    Subspace probe;    /* for shrinker_refactor, which must not disturb the other */
    Buffer u, sigma, v, scaled;
} Shrinker;

Shrinker shrinker_create(Shape shape, Workspace *workspace, double accuracy, uint64_t seed);

/* out = U max(Sigma - threshold, 0) V^T; out may be `a`. */
bool shrink(Shrinker *shrinker, const double *a, double threshold, double *out);

/* The same with the least threshold that leaves a nuclear norm of at most `mass`. */
bool shrink_to_mass(Shrinker *shrinker, const double *a, double mass, double *out);

/* Trims the singular values of `a` within the subspace of the last result. */
bool shrinker_trim(Shrinker *shrinker, Trim trim, double *a);

/* The SVD of `a`, valid until the next call, if `a` proves to lie in the row space of the last
 * result; else false. */
bool shrinker_refactor(Shrinker *shrinker, const double *a, Factors *factors);

#endif
