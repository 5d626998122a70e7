/* A fixed set of a large matrix's entries, as completion observes them: reading them from factors,
 * and multiplying by a matrix that is zero elsewhere. */
#ifndef FALC_LINALG_SAMPLING_H
#define FALC_LINALG_SAMPLING_H

#include "base/random.h"
#include "linalg/blas.h"
#include "linalg/spectral_bound.h"

typedef struct {
    Shape shape;
    Index count;
    Index *starts; /* of each column, and the end */
    int32_t *rows;
    Index bands, *cuts; /* of rows: where each column enters each band, and leaves the last */
    Workspace *workspace;
    Buffer by_row, by_col; /* thin factors, transposed so that one index reads one run of memory */
} Sampling;

/* The positions ascend strictly. */
bool sampling_create(Shape shape, Index count, const Index *positions, Workspace *workspace,
                     Sampling *sampling);

/* values = the sampled entries of U diag(sigma) V^T */
bool sampling_read(Sampling *sampling, const Factors *factors, double *values);

/* out = op(S) in for `width` columns, where S holds `values` at the sampled entries. */
bool sampling_multiply(Sampling *sampling, const double *values, Orientation of_s, Index width,
                       const double *in, double *out);

/* Whether sampling_spectral_bound can afford the Gram matrix, and so does not depend on chance. */
bool sampling_fits_gram(Shape shape);

/* An upper bound on ||S||_2, not tightened below `enough`; NAN on failure. Without the Gram matrix
 * it comes from Lanczos, and is too low for at most the share `risk` of random starts. */
double sampling_spectral_bound(Sampling *sampling, const double *values, SpectralHint hint,
                               double enough, double risk, Random *random);

#endif
