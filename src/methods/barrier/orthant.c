/* s >= 0. The scaling is the diagonal of W^-1, sqrt(z / s). */
#include "linalg/vector.h"
#include "methods/barrier/cone.h"

static Index scaling_doubles(ConeBlock block) {
    return block.places;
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

VECTORISED static void aim(const Cone *cone, const double *lambda, const double *ds,
                           const double *dz, double target, double *restrict xi) {
    for (Index k = 0, n = cone->block.places; k < n; k++)
        xi[k] = (target - ds[k] * dz[k]) / lambda[k] - lambda[k];
}

VECTORISED static double approach(const Cone *cone, const double *lambda, const double *d) {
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
    .aim = aim,
    .approach = approach,
};
