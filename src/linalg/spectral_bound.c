#include "linalg/spectral_bound.h"

#include "linalg/blas.h"
#include "linalg/vector.h"

#include <float.h>
#include <math.h>

enum { SMALL = 64 }; /* up to this order, all the eigenvalues cost no more than a test */
static const double EIGENVALUE_FLOPS = 6; /* times n^3: a product that takes as long as they do */

/* The largest eigenvalue of V^T G V, or NAN. */
static double ritz_value(Workspace *workspace, Shape square, const double *gram,
                         SpectralHint hint) {
    Index k = hint.width;
    Shape tall = shape_resized(square, square.rows, k), core = shape_square(square, k);
    double *image = workspace_reserve(workspace, &workspace->reflectors,
                                      shape_doubles(tall) + shape_doubles(core));
    if (!image)
        return NAN;
    double *small = image + shape_doubles(tall);
    blas_symm(tall, gram, hint.vectors, image);
    blas_gemm(TRANSPOSED, PLAIN, core, tall.rows, 1, hint.vectors, image, 0, small);
    return lapack_eigen(workspace, core, small, image, false) ? image[k - 1] : NAN;
}

/* Whether level I - G is positive definite. If not, G is put back from its lower triangle. */
static bool lies_below(Shape square, double *gram, double level, double *diagonal) {
    Index n = square.rows, parts = shape_parts(square);
    for (Index first = 0; first < n; first += SMALL) /* in bands, for the cache */
        for (Index j = first; j < n; j++)
            for (Index i = first; i < index_min(first + SMALL, j); i++)
                entry_copy(parts, gram, i + j * n, gram, j + i * n);
    for (Index j = 0; j < n; j++) {
        double *column = gram + j * n * parts;
        diagonal[j] = column[j * parts];
        vector_scale(j * parts, -1, column, column);
        column[j * parts] = level - diagonal[j];
    }
    if (lapack_hermitian_cholesky(square, gram))
        return true;
    for (Index j = 0; j < n; j++) {
        for (Index i = 0; i < j; i++)
            entry_copy(parts, gram, j + i * n, gram, i + j * n);
        gram[(j + j * n) * parts] = diagonal[j];
    }
    return false;
}

/* At least that of the Hermitian matrix with this upper triangle, and so above every eigenvalue. */
static double frobenius_norm(Shape square, const double *gram) {
    double squares = 0;
    for (Index j = 0; j < square.cols; j++)
        squares +=
            2 * pow(vector_norm((j + 1) * shape_parts(square), gram + j * shape_column(square)), 2);
    return sqrt(squares);
}

double spectral_bound_of_gram(Workspace *workspace, Shape square, double *gram, SpectralHint hint) {
    Index n = square.rows;
    double rounding = 1 + 4 * sqrt((double)shape_column(square)) * DBL_EPSILON;
    bool hinted = n > SMALL && hint.width > 0 && 2 * hint.width < n;
    double guess = fmax(hinted ? ritz_value(workspace, square, gram, hint) : 0, hint.level);
    double level = guess * (1 + 2 * hint.slack);
    double *values = workspace_reserve(workspace, &workspace->reflectors, n);
    if (!values)
        return NAN;
    if (level > 0 && lies_below(square, gram, level, values))
        return sqrt(level) * rounding;
    if (!blas_can_finish(EIGENVALUE_FLOPS * pow((double)shape_column(square), 3),
                         workspace->deadline))
        return sqrt(frobenius_norm(square, gram)) * rounding;
    if (!lapack_eigen(workspace, square, gram, values, false))
        return NAN;
    return sqrt(fmax(values[n - 1], 0)) * rounding;
}

double spectral_bound(Workspace *workspace, Shape shape, const double *a, SpectralHint hint) {
    Shape square = shape_square(shape, shape_short_side(shape));
    double *gram = workspace_reserve(workspace, &workspace->copy, shape_doubles(square));
    if (!gram)
        return NAN;
    blas_gram(shape.rows < shape.cols ? PLAIN : TRANSPOSED, shape, a, gram);
    return spectral_bound_of_gram(workspace, square, gram, hint);
}
