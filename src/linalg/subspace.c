#include "linalg/subspace.h"

#include "linalg/vector.h"

#include <math.h>

/* Cholesky QR loses cond^2 x epsilon of orthogonality. These bound ||R^-1||_F^2 of the columns
 * scaled to unit length: for one pass to be enough, and for a second to be able to mend it. */
static const double ONE_PASS_LIMIT = 1e3, TWO_PASS_LIMIT = 1e13;

static Shape tall(Shape shape) {
    return shape.rows >= shape.cols ? shape : shape_resized(shape, shape.cols, shape.rows);
}

static bool multiply_dense(const Action *action, Orientation of_a, Index width, const double *in,
                           double *out) {
    const Matrix *a = action->context;
    bool flipped = (of_a == TRANSPOSED) != (a->shape.rows < a->shape.cols);
    Index outer = flipped ? a->shape.cols : a->shape.rows;
    Index inner = flipped ? a->shape.rows : a->shape.cols;
    blas_gemm(flipped ? TRANSPOSED : PLAIN, PLAIN, shape_resized(a->shape, outer, width), inner, 1,
              a->values, in, 0, out);
    return true;
}

Action action_of_tall(const Matrix *matrix) {
    return (Action){multiply_dense, tall(matrix->shape), matrix};
}

bool subspace_resize(Subspace *subspace, Index width) {
    Index n = subspace->shape.cols * shape_parts(subspace->shape),
          kept = index_min(width, subspace->width);
    double *v = workspace_reserve(subspace->workspace, &subspace->v, n * width);
    if (!v)
        return false;
    double *fresh = v + kept * n;
    for (Index i = 0; i < (width - kept) * n; i++)
        fresh[i] = random_uniform(&subspace->random) - 0.5;
    subspace->width = width;
    return true;
}

bool subspace_assign(Subspace *subspace, Index width, const double *v) {
    Index count = subspace->shape.cols * width * shape_parts(subspace->shape);
    if (!workspace_reserve(subspace->workspace, &subspace->v, count))
        return false;
    vector_copy(count, v, subspace->v.values);
    subspace->width = width;
    return true;
}

/* R and its inverse, for A^T A = R^T R. Returns the measure of conditioning, or infinity. */
static double cholesky_factor(Shape shape, const double *a, double *r, double *inverse) {
    Index k = shape.cols, parts = shape_parts(shape);
    Shape square = shape_square(shape, k);
    vector_fill(shape_doubles(square), 0, r);
    blas_gram(TRANSPOSED, shape, a, r);
    if (!lapack_hermitian_cholesky(square, r))
        return INFINITY;
    vector_copy(shape_doubles(square), r, inverse);
    if (!lapack_invert_triangular(square, inverse))
        return INFINITY;
    double conditioning = 0;
    for (Index i = 0; i < k; i++) {
        const double *column = r + i * k * parts;
        double length = vector_dot((i + 1) * parts, column, column);
        for (Index j = i; j < k; j++)
            conditioning += length * entry_square(parts, inverse, i + j * k);
    }
    return conditioning;
}

/* A thin QR whose Q is left as the product `columns` x `mixer`, to be merged with the next. */
typedef struct {
    Shape shape;
    Buffer *columns, *spare;
    double *mixer, *r;
} LazyQr;

/* `scratch` holds two matrices of R's size. */
static bool factor_qr(Workspace *workspace, LazyQr qr, double *scratch) {
    Index k = qr.shape.cols;
    Shape square = shape_square(qr.shape, k);
    Index size = shape_doubles(square);
    double conditioning = cholesky_factor(qr.shape, qr.columns->values, qr.r, qr.mixer);
    if (conditioning <= ONE_PASS_LIMIT)
        return true;
    if (conditioning <= TWO_PASS_LIMIT) {
        double *first = scratch, *second = scratch + size;
        blas_gemm(PLAIN, PLAIN, qr.shape, k, 1, qr.columns->values, qr.mixer, 0, qr.spare->values);
        if (cholesky_factor(qr.shape, qr.spare->values, second, qr.mixer) <= 2.0 * (double)k) {
            vector_copy(size, qr.r, first);
            blas_gemm(PLAIN, PLAIN, square, k, 1, second, first, 0, qr.r);
            buffer_swap(qr.columns, qr.spare);
            return true;
        }
    }
    for (Index i = 0; i < size; i++)
        qr.mixer[i] = i % ((k + 1) * shape_parts(square)) == 0;
    return lapack_qr(workspace, qr.shape, qr.columns->values, qr.r);
}

static bool reserve_step(Subspace *s) {
    Index k = s->width, row = k * shape_parts(s->shape);
    return workspace_reserve(s->workspace, &s->left, s->shape.rows * row) &&
           workspace_reserve(s->workspace, &s->u, s->shape.rows * row) &&
           workspace_reserve(s->workspace, &s->right, s->shape.cols * row) &&
           workspace_reserve(s->workspace, &s->sigma, k) &&
           workspace_reserve(s->workspace, &s->small, 5 * k * row);
}

/* With A V = Q1 R1 and A^T Q1 = Q2 R2 = Q2 P Sigma W^T, the triplets are Q1 W, Sigma and Q2 P. */
bool subspace_step(Subspace *s, const Action *action) {
    Index k = s->width;
    if (k == 0)
        return true;
    if (!reserve_step(s))
        return false;
    Factors found = subspace_factors(s, k);
    Shape left = factors_left(&found), right = factors_right(&found),
          square = shape_square(left, k);
    Index size = shape_doubles(square);
    double *mixer = s->small.values, *r = mixer + size, *p = r + size, *w = p + size;
    double *mixed = w + size;

    if (!action->multiply(action, PLAIN, k, s->v.values, s->u.values) ||
        !factor_qr(s->workspace, (LazyQr){left, &s->u, &s->left, mixer, r}, p))
        return false;
    blas_gemm(PLAIN, PLAIN, left, k, 1, s->u.values, mixer, 0, s->left.values);

    if (!action->multiply(action, TRANSPOSED, k, s->left.values, s->right.values) ||
        !factor_qr(s->workspace, (LazyQr){right, &s->right, &s->v, mixer, r}, p) ||
        !lapack_svd(s->workspace, square, r, p, s->sigma.values, w))
        return false;
    blas_gemm(PLAIN, PLAIN, square, k, 1, mixer, p, 0, mixed);
    blas_gemm(PLAIN, PLAIN, right, k, 1, s->right.values, mixed, 0, s->v.values);
    blas_gemm(PLAIN, PLAIN, left, k, 1, s->left.values, w, 0, s->u.values);
    return true;
}

double subspace_estimate_norm(Subspace *s, const Action *action) {
    enum { WIDTH = 8, STEPS = 2 };
    bool stepped = subspace_resize(s, index_min(WIDTH, shape_short_side(s->shape)));
    for (int step = 0; stepped && step < STEPS; step++)
        stepped = subspace_step(s, action);
    return stepped ? s->sigma.values[0] : NAN;
}

Factors subspace_factors(const Subspace *s, Index rank) {
    return (Factors){s->shape, rank, s->u.values, s->sigma.values, s->v.values};
}
