/* S is symmetric and has no negative eigenvalue. W^-T takes it to G S G^T, and lambda is diagonal.
 * If B is square, it is diagonal, and R = W^-T B. Otherwise R comes from the QR factors of W^-T B,
 * since forming R^T R would lose half of the digits. */
#include "linalg/triangular.h"
#include "linalg/vector.h"
#include "methods/barrier/cone.h"

enum { SQUARES = 5 };

/* The parts of the scaling. */
typedef struct {
    Shape shape;
    Index n;
    double *g, *inverse; /* n x n: G and G^-1 */
    double *a, *b, *c;   /* n x n, scratch */
    double *values;      /* n, scratch */
    double *r;           /* places x rows, then R */
} Parts;

static bool is_square(const Cone *cone) {
    return cone->block.rows == cone->block.places;
}

static bool needs_qr(const Cone *cone) {
    return !is_square(cone) && !cone->is_eliminated;
}

static Index scaling_doubles(const Cone *cone) {
    ConeBlock b = cone->block;
    return (SQUARES * b.order + 1) * b.order + (needs_qr(cone) ? b.places * b.rows : 0);
}

static Parts parts_of(const Cone *cone) {
    Index n = cone->block.order, size = n * n;
    double *g = cone->scaling, *values = g + SQUARES * size;
    return (Parts){.shape = {n, n},
                   .n = n,
                   .g = g,
                   .a = g + size,
                   .b = g + 2 * size,
                   .c = g + 3 * size,
                   .inverse = g + 4 * size,
                   .values = values,
                   .r = values + n};
}

static void unpack(Index n, const double *v, double *matrix) {
    for (Index j = 0; j < n; j++)
        for (Index i = 0; i <= j; i++)
            matrix[i + j * n] = matrix[j + i * n] = *v++ * (i == j ? 1 : M_SQRT1_2);
}

/* The symmetric part. */
static void pack(Index n, const double *matrix, double *v) {
    for (Index j = 0; j < n; j++)
        for (Index i = 0; i <= j; i++)
            *v++ = (matrix[i + j * n] + matrix[j + i * n]) * (i == j ? 0.5 : M_SQRT1_2);
}

static double diagonal(const double *v, Index i) {
    return v[conic_packed(i, i)];
}

static void identity(const Cone *cone, double *e) {
    for (Index i = 0; i < cone->block.order; i++)
        e[conic_packed(i, i)] = 1;
}

static bool cholesky_of(Index n, const double *v, double *upper) {
    unpack(n, v, upper);
    for (Index j = 0; j < n; j++)
        vector_fill(n - j - 1, 0, upper + j + 1 + j * n);
    return lapack_cholesky(n, upper);
}

/* v += factor x (a b^T + b a^T), packed */
static void add_symmetric_product(Index n, double factor, const double *a, const double *b,
                                  double *v) {
    for (Index j = 0; j < n; j++) {
        for (Index i = 0; i < j; i++)
            *v++ += M_SQRT2 * factor * (a[i] * b[j] + b[i] * a[j]);
        *v++ += 2 * factor * a[j] * b[j];
    }
}

static bool find_root(const Cone *cone, Parts p) {
    Shape shape = {.rows = cone->block.places, .cols = cone->block.rows};
    const Place *place = cone->places;
    vector_fill(shape_size(shape), 0, p.r);
    for (Index j = 0; j < p.n; j++)
        for (Index i = 0; i <= j; i++, place++)
            if (place->coefficient != 0)
                add_symmetric_product(p.n, place->coefficient * (i == j ? 0.5 : M_SQRT1_2),
                                      p.g + i * p.n, p.g + j * p.n,
                                      p.r + (place->row - cone->block.first_row) * shape.rows);
    return triangular_factor(cone->workspace, shape, p.r);
}

/* With S = A^T A, Z = B^T B and B A^T = U diag(lambda) V^T: G = diag(lambda)^(-1/2) U^T B, and
 * G^-1 = A^T V diag(lambda)^(-1/2). */
static bool rescale(const Cone *cone, const double *s, const double *z, double *lambda) {
    Parts p = parts_of(cone);
    if (!cholesky_of(p.n, s, p.a) || !cholesky_of(p.n, z, p.b))
        return false;
    blas_gemm(PLAIN, TRANSPOSED, p.shape, p.n, 1, p.b, p.a, 0, p.g);
    if (!lapack_svd(cone->workspace, p.shape, p.g, p.inverse, p.values, p.c) ||
        !(p.values[p.n - 1] > 0))
        return false;
    for (Index i = 0; i < p.n; i++) {
        vector_fill(i, 0, lambda + conic_packed(0, i));
        lambda[conic_packed(i, i)] = p.values[i];
        p.values[i] = 1 / sqrt(p.values[i]);
    }
    scale_columns(p.shape, p.inverse, p.values, p.inverse);
    blas_gemm(TRANSPOSED, PLAIN, p.shape, p.n, 1, p.inverse, p.b, 0, p.g);
    scale_columns(p.shape, p.c, p.values, p.c);
    blas_gemm(TRANSPOSED, PLAIN, p.shape, p.n, 1, p.a, p.c, 0, p.inverse);
    return !needs_qr(cone) || find_root(cone, p);
}

/* V = op(M) V op(M)^T. The V of a constraint often has few columns that are not 0, and only those
 * are multiplied. */
static void transform(Parts p, Orientation of_m, const double *m, double *v) {
    Index n = p.n, used = 0;
    unpack(n, v, p.a);
    for (Index j = 0; j < n; j++) {
        Index i = 0;
        while (i < n && p.a[i + j * n] == 0)
            i++;
        if (i == n)
            continue;
        for (i = 0; i < n; i++) {
            p.a[i + used * n] = p.a[i + j * n];
            p.c[i + used * n] = of_m == PLAIN ? m[i + j * n] : m[j + i * n];
        }
        used++;
    }
    blas_gemm(of_m, PLAIN, (Shape){n, used}, n, 1, m, p.a, 0, p.b);
    blas_gemm(PLAIN, TRANSPOSED, p.shape, used, 1, p.b, p.c, 0, p.a);
    pack(n, p.a, v);
}

static void scale(const Cone *cone, double *v) {
    transform(parts_of(cone), PLAIN, parts_of(cone).g, v);
}

static void unscale(const Cone *cone, double *v) {
    transform(parts_of(cone), TRANSPOSED, parts_of(cone).g, v);
}

/* A o B = (A B + B A) / 2 */
static void corrector(const Cone *cone, const double *lambda, const double *ds, const double *dz,
                      double target, double *xi) {
    Parts p = parts_of(cone);
    unpack(p.n, ds, p.a);
    unpack(p.n, dz, p.b);
    blas_gemm(PLAIN, PLAIN, p.shape, p.n, -1, p.a, p.b, 0, p.c);
    pack(p.n, p.c, xi);
    for (Index j = 0; j < p.n; j++) {
        double own = diagonal(lambda, j);
        for (Index i = 0; i < j; i++)
            *xi++ *= 2 / (diagonal(lambda, i) + own);
        *xi = (target + *xi) / own - own;
        xi++;
    }
}

static double inverse_step(const Cone *cone, const double *lambda, const double *d) {
    Parts p = parts_of(cone);
    unpack(p.n, d, p.a);
    for (Index j = 0; j < p.n; j++)
        for (Index i = 0; i <= j; i++)
            p.a[i + j * p.n] /= sqrt(diagonal(lambda, i) * diagonal(lambda, j));
    return lapack_eigen(cone->workspace, p.shape, p.a, p.values, false) ? -p.values[0] : INFINITY;
}

/* With a square B, each row is multiplied by R^-T = W B^-1. */
static void whiten(const Cone *cone, Index count, double *x) {
    Parts p = parts_of(cone);
    if (!is_square(cone)) {
        triangular_divide((Shape){.rows = count, .cols = cone->block.rows}, p.r, x);
        return;
    }
    for (Index i = 0; i < count; i++) {
        for (Index k = 0; k < cone->block.rows; k++)
            p.b[k] = x[i + k * count] / cone->places[k].coefficient;
        transform(p, TRANSPOSED, p.inverse, p.b);
        for (Index k = 0; k < cone->block.rows; k++)
            x[i + k * count] = p.b[k];
    }
}

static void unwhiten(const Cone *cone, double *v) {
    Parts p = parts_of(cone);
    if (!is_square(cone)) {
        blas_solve_triangular(PLAIN, cone->block.rows, 1, p.r, v);
        return;
    }
    transform(p, PLAIN, p.inverse, v);
    for (Index k = 0; k < cone->block.rows; k++)
        v[k] /= cone->places[k].coefficient;
}

const ConeKind SEMIDEFINITE_CONE = {
    .scaling_doubles = scaling_doubles,
    .identity = identity,
    .rescale = rescale,
    .scale = scale,
    .unscale = unscale,
    .corrector = corrector,
    .inverse_step = inverse_step,
    .whiten = whiten,
    .unwhiten = unwhiten,
};
