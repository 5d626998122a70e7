#include "linalg/rough_shrink.h"

#include "base/vectorised.h"
#include "linalg/blas.h"
#include "linalg/vector.h"

#include <cblas.h>
#include <math.h>

/* Many singular values may crowd just under the threshold, so a share of the rank is carried beyond
 * it, besides a few. */
enum { SPARE = 8, SPARE_SHARE = 6 };

VECTORISED static void narrow(Index count, double scale, const double *from, float *to) {
    for (Index i = 0; i < count; i++)
        to[i] = (float)(scale * from[i]);
}

VECTORISED static void widen(Index count, double scale, const float *from, double *to) {
    for (Index i = 0; i < count; i++)
        to[i] = scale * from[i];
}

static float *floats(RoughShrinker *s, Buffer *buffer, Index count) {
    return (float *)workspace_reserve(s->workspace, buffer, count / 2 + 1);
}

/* C = op(A) op(B), as blas_gemm has it. */
static void product(Orientation of_a, Orientation of_b, Shape shape, Index inner, const float *a,
                    const float *b, float *c) {
    int m = (int)shape.rows, n = (int)shape.cols, k = (int)inner;
    int lda = of_a == PLAIN ? m : k, ldb = of_b == PLAIN ? k : n;
    enum CBLAS_TRANSPOSE flag_a = of_a == PLAIN ? CblasNoTrans : CblasConjTrans;
    enum CBLAS_TRANSPOSE flag_b = of_b == PLAIN ? CblasNoTrans : CblasConjTrans;
    if (shape.is_complex)
        cblas_cgemm(CblasColMajor, flag_a, flag_b, m, n, k, (float[]){1, 0}, a, lda, b, ldb,
                    (float[]){0, 0}, c, m);
    else
        cblas_sgemm(CblasColMajor, flag_a, flag_b, m, n, k, 1, a, lda, b, ldb, 0, c, m);
}

static Shape left_shape(const RoughShrinker *s, Index width) {
    return shape_resized(s->shape, s->shape.rows, width);
}

static Shape right_shape(const RoughShrinker *s, Index width) {
    return shape_resized(s->shape, s->shape.cols, width);
}

Index rough_shrinker_width(const RoughShrinker *s) {
    Index spare = SPARE + s->rank / SPARE_SHARE;
    if (s->rank == s->width)
        return s->rank + index_max(2 * SPARE, s->rank / 2);
    bool will_do = s->width >= s->rank + spare * 3 / 4 && s->width <= s->rank + spare * 3 / 2;
    return will_do ? s->width : s->rank + spare;
}

/* New directions are random, and orthogonal to the others: else the largest singular values would
 * swamp them. */
static bool resize(RoughShrinker *s, Index width) {
    Shape kept = right_shape(s, index_min(s->width, width)),
          fresh = right_shape(s, width - kept.cols);
    Index longest =
        index_max(shape_doubles(left_shape(s, width)), shape_doubles(right_shape(s, width)));
    double *v = workspace_reserve(s->workspace, &s->v, longest);
    double *small = workspace_reserve(s->workspace, &s->small, 4 * width * (width + 1));
    if (!v || !small || !workspace_reserve(s->workspace, &s->u, longest) ||
        !workspace_reserve(s->workspace, &s->image, longest) || !floats(s, &s->left, longest) ||
        !floats(s, &s->right, longest))
        return false;
    double *columns = v + shape_doubles(kept);
    for (Index i = 0; i < shape_doubles(fresh); i++)
        columns[i] = random_uniform(&s->random) - 0.5;
    blas_gemm(TRANSPOSED, PLAIN, shape_resized(kept, kept.cols, fresh.cols), kept.rows, 1, v,
              columns, 0, small);
    blas_gemm(PLAIN, PLAIN, fresh, kept.cols, -1, v, small, 1, columns);
    s->width = width;
    return true;
}

/* image = op(A) basis, and `small` its Gram matrix. */
static void multiply(RoughShrinker *s, Orientation of_a, const double *basis) {
    Shape left = left_shape(s, s->width), right = right_shape(s, s->width);
    Shape from = of_a == PLAIN ? right : left, to = of_a == PLAIN ? left : right;
    float *in = (float *)s->right.values, *out = (float *)s->left.values;
    narrow(shape_doubles(from), 1, basis, in);
    product(of_a, PLAIN, to, from.rows, (float *)s->matrix.values, in, out);
    widen(shape_doubles(to), 1, out, s->image.values);
    vector_fill(shape_doubles(shape_square(to, s->width)), 0, s->small.values);
    blas_gram(TRANSPOSED, to, s->image.values, s->small.values);
}

/* U = A V R^-1 is orthonormal. With W = A^T U and W^T W = E Sigma^2 E^T, the triplets are U E,
 * Sigma and V = W E / Sigma. Leaves E in `small`, and returns Sigma, or NULL. */
static double *step(RoughShrinker *s) {
    Index k = s->width;
    Shape square = shape_square(s->shape, k);
    double *e = s->small.values, *scaled = e + shape_doubles(square);
    double *sigma = scaled + shape_doubles(square), *inverses = sigma + k;
    multiply(s, PLAIN, s->v.values);
    if (!lapack_hermitian_cholesky(square, e) || !lapack_invert_triangular(square, e))
        return NULL;
    blas_gemm(PLAIN, PLAIN, left_shape(s, k), k, 1, s->image.values, e, 0, s->u.values);
    multiply(s, TRANSPOSED, s->u.values);
    vector_scale(shape_doubles(square), -1, e, e); /* so that the values descend */
    if (!lapack_eigen(s->workspace, square, e, sigma, true) || !(sigma[k - 1] < 0))
        return NULL;
    for (Index j = 0; j < k; j++) {
        sigma[j] = sqrt(-sigma[j]);
        inverses[j] = 1 / sigma[j];
    }
    scale_columns(square, e, inverses, scaled);
    blas_gemm(PLAIN, PLAIN, right_shape(s, k), k, 1, s->image.values, scaled, 0, s->v.values);
    return sigma;
}

/* The matrix is held over the threshold, so that its size cannot overflow. */
bool rough_shrink(RoughShrinker *s, const double *a, double threshold, int steps, double *out) {
    Index size = shape_doubles(s->shape), width = rough_shrinker_width(s);
    float *matrix = floats(s, &s->matrix, size);
    steps += width > s->width + SPARE; /* random directions understate their values at first */
    if (!matrix || !resize(s, width))
        return false;
    narrow(size, 1 / threshold, a, matrix);
    double *sigma = step(s);
    for (int k = 1; sigma && k < steps; k++)
        sigma = step(s);
    if (!sigma) {
        s->width = s->rank = 0;
        return false;
    }
    for (s->rank = 0; s->rank < width && sigma[s->rank] > 1; s->rank++)
        sigma[s->rank] -= 1;
    s->nuclear = threshold * vector_abs_sum(s->rank, sigma);

    Shape left = left_shape(s, s->rank), right = right_shape(s, s->rank);
    scale_columns(shape_resized(left, width, s->rank), s->small.values, sigma, s->small.values);
    blas_gemm(PLAIN, PLAIN, left, width, 1, s->u.values, s->small.values, 0, s->image.values);
    narrow(shape_doubles(left), 1, s->image.values, (float *)s->left.values);
    narrow(shape_doubles(right), 1, s->v.values, (float *)s->right.values);
    product(PLAIN, TRANSPOSED, s->shape, s->rank, (float *)s->left.values, (float *)s->right.values,
            matrix);
    widen(size, threshold, matrix, out);
    return true;
}
