/* s_0 >= ||s_1||, where s_1 is the rest of s. With J = diag(1, -I) and w^T J w = 1,
 *
 *     W = eta [ w_0   w_1^T                      ]
 *             [ w_1   I + w_1 w_1^T / (1 + w_0)  ],   and   W^-1 = J W J / eta^2.
 *
 * The scaling is w, then eta. B is -I, or that without its first column. */
#include "methods/barrier/cone.h"

static Index scaling_doubles(const Cone *cone) {
    return cone->block.places + 1;
}

static void identity(const Cone *cone, double *e) {
    (void)cone;
    e[0] = 1;
}

static double tail_dot(const Cone *cone, const double *a, const double *b) {
    double sum = 0;
    for (Index k = 1; k < cone->block.places; k++)
        sum += a[k] * b[k];
    return sum;
}

/* sqrt(v^T J v), or NAN outside the cone */
static double depth(const Cone *cone, const double *v) {
    double tail = sqrt(tail_dot(cone, v, v));
    return sqrt(v[0] - tail) * sqrt(v[0] + tail);
}

static bool rescale(const Cone *cone, const double *s, const double *z, double *lambda) {
    double *w = cone->scaling, s_depth = depth(cone, s), z_depth = depth(cone, z);
    if (!(s_depth > 0 && z_depth > 0))
        return false;
    double cosh_between = (s[0] * z[0] + tail_dot(cone, s, z)) / (s_depth * z_depth);
    double gamma = sqrt((1 + greater(1, cosh_between)) / 2), size = sqrt(s_depth * z_depth);
    double s_0 = s[0] / s_depth, z_0 = z[0] / z_depth;
    for (Index k = 1; k < cone->block.places; k++) {
        double s_k = s[k] / s_depth, z_k = z[k] / z_depth;
        w[k] = (s_k - z_k) / (2 * gamma);
        lambda[k] = size * ((gamma + z_0) * s_k + (gamma + s_0) * z_k) / (s_0 + z_0 + 2 * gamma);
    }
    w[0] = sqrt(1 + tail_dot(cone, w, w));
    w[cone->block.places] = sqrt(s_depth / z_depth);
    lambda[0] = size * gamma;
    return true;
}

static void scale(const Cone *cone, double *v) {
    const double *w = cone->scaling;
    double shrink = 1 / w[cone->block.places], along = tail_dot(cone, w, v);
    double share = along / (1 + w[0]) - v[0];
    v[0] = shrink * (w[0] * v[0] - along);
    for (Index k = 1; k < cone->block.places; k++)
        v[k] = shrink * (v[k] + share * w[k]);
}

/* a o b = (<a, b>, a_0 b_1 + b_0 a_1) */
static void corrector(const Cone *cone, const double *lambda, const double *ds, const double *dz,
                      double target, double *xi) {
    for (Index k = 1; k < cone->block.places; k++)
        xi[k] = -ds[0] * dz[k] - dz[0] * ds[k];
    double head = target - ds[0] * dz[0] - tail_dot(cone, ds, dz), size = depth(cone, lambda);
    head = (lambda[0] * head - tail_dot(cone, lambda, xi)) / (size * size);
    xi[0] = head - lambda[0];
    for (Index k = 1; k < cone->block.places; k++)
        xi[k] = (xi[k] - head * lambda[k]) / lambda[0] - lambda[k];
}

/* Less the least eigenvalue of d, after the rotation that takes lambda to e. */
static double inverse_step(const Cone *cone, const double *lambda, const double *d) {
    double size = depth(cone, lambda), square = 0;
    double head = (lambda[0] * d[0] - tail_dot(cone, lambda, d)) / size;
    double share = (head + d[0]) / (lambda[0] + size);
    for (Index k = 1; k < cone->block.places; k++)
        square += (d[k] - share * lambda[k]) * (d[k] - share * lambda[k]);
    return (sqrt(square) - head) / size;
}

/* R^-1 is W; or, without the first column of B, eta (I + 2 w_1 w_1^T)^(-1/2). */
static void whiten(const Cone *cone, Index count, double *x) {
    const double *w = cone->scaling;
    Index n = cone->block.places, has_head = cone->block.rows == n;
    double eta = w[n], root = sqrt(2 * w[0] * w[0] - 1);
    double bend = has_head ? 1 / (1 + w[0]) : -2 / (root * (1 + root));
    for (Index i = 0; i < count; i++) {
        double *tail = x + i + has_head * count, head = has_head ? x[i] : 0, along = 0;
        for (Index k = 1; k < n; k++)
            along += w[k] * tail[(k - 1) * count];
        for (Index k = 1; k < n; k++)
            tail[(k - 1) * count] = eta * (tail[(k - 1) * count] + (head + bend * along) * w[k]);
        if (has_head)
            x[i] = eta * (w[0] * head + along);
    }
}

static void unwhiten(const Cone *cone, double *v) {
    whiten(cone, 1, v);
}

const ConeKind SECOND_ORDER_CONE = {
    .scaling_doubles = scaling_doubles,
    .identity = identity,
    .rescale = rescale,
    .scale = scale,
    .unscale = scale,
    .corrector = corrector,
    .inverse_step = inverse_step,
    .whiten = whiten,
    .unwhiten = unwhiten,
};
