/* Upper bounds on a largest singular value, as a dual bound needs: an iteration that is cut short
 * only gives a lower one. */
#ifndef FALC_LINALG_SPECTRAL_BOUND_H
#define FALC_LINALG_SPECTRAL_BOUND_H

#include "linalg/lapack.h"

typedef struct {
    Index width;
    const double *vectors; /* orthonormal, and likely to span the top eigenvector */
    double slack;          /* how far above the truth a bound may lie, relatively */
    double level;          /* another guess at the top eigenvalue, or 0 */
} SpectralHint;

/* A bound on the root of the largest eigenvalue of a Gram matrix, whose upper triangle is given
 * and all of which is overwritten. NAN on failure. */
double spectral_bound_of_gram(Workspace *workspace, Shape square, double *gram, SpectralHint hint);

/* A bound on ||A||_2; the hint lies on the shorter side. */
double spectral_bound(Workspace *workspace, Shape shape, const double *a, SpectralHint hint);

#endif
