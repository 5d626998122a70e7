/* sqrt(sum x_i^2), which for a matrix is the Frobenius norm */
#include "linalg/vector.h"
#include "prox/conic_norms.h"

#include <math.h>

static double value(const Function *f, const double *x) {
    return vector_norm(f->size, x);
}

static void prox(const Function *f, const double *v, Step step, double *out) {
    double norm = value(f, v);
    vector_scale(f->size, norm > step.size ? 1 - step.size / norm : 0, v, out);
}

/* x_i = v_i / (1 + t scales_i) with ||x|| = radius. Newton's method on 1 / ||x||, which is concave
 * in t, rises to the root. */
static void project_scaled(Index n, const double *v, double radius, const double *scales,
                           double *out) {
    double t = 0;
    for (int step = 0; step < 100; step++) {
        double square = 0, slope = 0;
        for (Index i = 0; i < n; i++) {
            double shrunk = 1 / (1 + t * scales[i]), x = v[i] * shrunk;
            square += x * x;
            slope += x * x * scales[i] * shrunk;
        }
        double miss = sqrt(square) / radius - 1;
        if (!(miss > 1e-14))
            break;
        t += miss * square / slope;
    }
    for (Index i = 0; i < n; i++)
        out[i] = v[i] / (1 + t * scales[i]);
}

static void project(const Function *f, const double *v, double radius, const double *scales,
                    double *out) {
    double norm = value(f, v);
    if (scales && radius > 0)
        project_scaled(f->size, v, radius, scales, out);
    else
        vector_scale(f->size, norm > radius ? radius / norm : 1, v, out);
}

static void conic(const Function *f, ConicForm *form) {
    conic_norm(form, (Members){.count = f->size}, f->spec.weight);
}

static void conic_ball(const Function *f, double radius, ConicForm *form) {
    conic_norm_bound(form, (Members){.count = f->size}, (Ceiling){radius, NONE});
}

const FunctionKind FN_L2 = {
    .name = "l2",
    .role = ROLE_NORM,
    .traits = {.domain = DOMAIN_BOUNDED,
               .absolute = true,
               .euclidean = true,
               .scaled_projection = true},
    .value = value,
    .prox = prox,
    .dual_norm = value,
    .project = project,
    .conic = conic,
    .conic_ball = conic_ball,
};
