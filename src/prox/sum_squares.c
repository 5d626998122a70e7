/* sum x_i^2 */
#include "linalg/vector.h"
#include "prox/conic.h"

static double value(const Function *f, const double *x) {
    return vector_dot(f->size, x, x);
}

static void prox(const Function *f, const double *v, Step step, double *out) {
    for (Index i = 0; i < f->size; i++)
        out[i] = v[i] / (1 + 2 * step.size * step_scale(step.scales, i));
}

static double conjugate(const Function *f, const double *y) {
    return value(f, y) / (4 * f->spec.weight);
}

static Clamp dual_clamp(const Function *f, const double *v, double lambda, double cap) {
    (void)v;
    return (Clamp){0, 1 / (lambda + 0.5 / f->spec.weight), cap};
}

static double outlier_level(const Function *f, const double *r, double cap) {
    (void)r;
    return 0.5 * cap / f->spec.weight;
}

static void conic(const Function *f, ConicForm *form) {
    conic_entrywise(form, (Multiplier){-INFINITY, INFINITY, 0.5 / f->spec.weight});
}

const FunctionKind FN_SUM_SQUARES = {
    .name = "sum_squares",
    .role = ROLE_PENALTY,
    .traits = {.domain = DOMAIN_EVERYWHERE,
               .clamp = CLAMP_FIXED,
               .entrywise = true,
               .absolute = true,
               .euclidean = true,
               .quadratic = true,
               .scaled_prox = true},
    .value = value,
    .prox = prox,
    .conjugate = conjugate,
    .dual_clamp = dual_clamp,
    .outlier_level = outlier_level,
    .conic = conic,
};
