#include "linalg/spectral_bound.h"

#include "linalg/blas.h"

#include <float.h>
#include <math.h>

enum { SMALL = 64 }; /* up to this order, all the eigenvalues cost no more than a test */

/* The largest eigenvalue of V^T G V, or NAN. */
static double ritz_value(Workspace *workspace, Index n, const double *gram, SpectralHint hint) {
    Index k = hint.width;
    double *image = workspace_reserve(workspace, &workspace->reflectors, n * k + k * k);
    if (!image)
        return NAN;
    double *small = image + n * k;
    blas_symm(n, k, gram, hint.vectors, image);
    blas_gemm(TRANSPOSED, PLAIN, (Shape){k, k}, n, 1, hint.vectors, image, 0, small);
    return lapack_eigen(workspace, k, small, image, false) ? image[k - 1] : NAN;
}

/* Whether level I - G is positive definite. If not, G is put back from its lower triangle. */
static bool lies_below(Index n, double *gram, double level, double *diagonal) {
    for (Index j = 0; j < n; j++)
        diagonal[j] = gram[j + j * n];
    for (Index first = 0; first < n; first += SMALL) /* in bands, for the cache */
        for (Index j = first; j < n; j++)
            for (Index i = first; i < index_min(first + SMALL, j); i++) {
                gram[j + i * n] = gram[i + j * n];
                gram[i + j * n] *= -1;
            }
    for (Index j = 0; j < n; j++)
        gram[j + j * n] = level - diagonal[j];
    if (lapack_cholesky(n, gram))
        return true;
    for (Index j = 0; j < n; j++) {
        for (Index i = 0; i < j; i++)
            gram[i + j * n] = gram[j + i * n];
        gram[j + j * n] = diagonal[j];
    }
    return false;
}

double spectral_bound_of_gram(Workspace *workspace, Index n, double *gram, SpectralHint hint) {
    double rounding = 1 + 4 * sqrt((double)n) * DBL_EPSILON;
    bool hinted = n > SMALL && hint.width > 0 && 2 * hint.width < n;
    double level = hinted ? ritz_value(workspace, n, gram, hint) * (1 + 2 * hint.slack) : NAN;
    double *values = workspace_reserve(workspace, &workspace->reflectors, n);
    if (!values)
        return NAN;
    if (level > 0 && lies_below(n, gram, level, values))
        return sqrt(level) * rounding;
    if (!lapack_eigen(workspace, n, gram, values, false))
        return NAN;
    return sqrt(fmax(values[n - 1], 0)) * rounding;
}

double spectral_bound(Workspace *workspace, Shape shape, const double *a, SpectralHint hint) {
    Index n = shape_short_side(shape);
    double *gram = workspace_reserve(workspace, &workspace->copy, n * n);
    if (!gram)
        return NAN;
    blas_gram(shape.rows < shape.cols ? PLAIN : TRANSPOSED, shape, a, gram);
    return spectral_bound_of_gram(workspace, n, gram, hint);
}
