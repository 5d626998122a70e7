/* The polyhedral cones, s >= 0. The scaling starts with the diagonal of W^-1, sqrt(z / s). */
#include "linalg/blas.h"
#include "linalg/vector.h"
#include "methods/barrier/cone.h"

static Index scaling_doubles(const Cone *cone) {
    return cone->block.places;
}

static void identity(const Cone *cone, double *e) {
    vector_fill(cone->block.places, 1, e);
}

VECTORISED static bool rescale(const Cone *cone, const double *s, const double *z, double *lambda) {
    double *restrict inverse = cone->scaling;
    Index outside = 0;
    for (Index k = 0, n = cone->block.places; k < n; k++) {
        outside += !(lesser(s[k], z[k]) > 0);
        inverse[k] = sqrt(z[k] / s[k]);
        lambda[k] = inverse[k] * s[k];
    }
    return outside == 0;
}

VECTORISED static void scale(const Cone *cone, double *restrict v) {
    for (Index k = 0, n = cone->block.places; k < n; k++)
        v[k] *= cone->scaling[k];
}

VECTORISED static void corrector(const Cone *cone, const double *lambda, const double *ds,
                                 const double *dz, double target, double *restrict xi) {
    for (Index k = 0, n = cone->block.places; k < n; k++)
        xi[k] = (target - ds[k] * dz[k]) / lambda[k] - lambda[k];
}

VECTORISED static double inverse_step(const Cone *cone, const double *lambda, const double *d) {
    double most = 0;
#pragma omp simd reduction(max : most)
    for (Index k = 0; k < cone->block.places; k++)
        most = greater(most, -d[k] / lambda[k]);
    return most;
}

const ConeKind ORTHANT_CONE = {
    .scaling_doubles = scaling_doubles,
    .identity = identity,
    .rescale = rescale,
    .scale = scale,
    .unscale = scale,
    .corrector = corrector,
    .inverse_step = inverse_step,
};

/* |y_i| <= t, as the slacks t - y_i and t + y_i. With a_i and b_i for their z / s, H is an arrow:
 *
 *     R = [ diag(sqrt(a + b))   (b - a) / sqrt(a + b)      ]
 *         [ 0                   sqrt(sum 4 a b / (a + b))  ].
 *
 * The scaling goes on with the inverse of R's diagonal, and then R's last column. */
static double *inverse_diagonal(const Cone *cone) {
    return cone->scaling + cone->block.places;
}

static double *last_column(const Cone *cone) {
    return inverse_diagonal(cone) + cone->block.rows;
}

static Index arrow_doubles(const Cone *cone) {
    return cone->block.places + 2 * cone->block.rows;
}

static bool rescale_arrow(const Cone *cone, const double *s, const double *z, double *lambda) {
    Index n = cone->block.rows - 1;
    double *inverse = inverse_diagonal(cone), *column = last_column(cone), corner = 0;
    for (Index i = 0; i < n; i++) {
        double a = z[2 * i] / s[2 * i], b = z[2 * i + 1] / s[2 * i + 1];
        inverse[i] = 1 / sqrt(a + b);
        column[i] = (b - a) * inverse[i];
        corner += 4 * a * b / (a + b);
    }
    inverse[n] = 1 / sqrt(corner);
    return rescale(cone, s, z, lambda);
}

VECTORISED static void whiten(const Cone *cone, Index count, double *x) {
    Index n = cone->block.rows - 1;
    const double *inverse = inverse_diagonal(cone), *column = last_column(cone);
    double *last = x + n * count;
    if (count == 1) {
        for (Index i = 0; i < n; i++)
            x[i] *= inverse[i];
        *last = (*last - vector_dot(n, x, column)) * inverse[n];
        return;
    }
    scale_columns((Shape){count, n}, x, inverse, x);
    blas_gemv(PLAIN, (Shape){count, n}, -inverse[n], x, column, inverse[n], last);
}

static void unwhiten(const Cone *cone, double *v) {
    Index n = cone->block.rows - 1;
    const double *inverse = inverse_diagonal(cone), *column = last_column(cone);
    v[n] *= inverse[n];
    for (Index i = 0; i < n; i++)
        v[i] = (v[i] - column[i] * v[n]) * inverse[i];
}

const ConeKind MAX_NORM_CONE = {
    .scaling_doubles = arrow_doubles,
    .identity = identity,
    .rescale = rescale_arrow,
    .scale = scale,
    .unscale = scale,
    .corrector = corrector,
    .inverse_step = inverse_step,
    .whiten = whiten,
    .unwhiten = unwhiten,
};
