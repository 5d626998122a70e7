/* x = 0 */
#include "linalg/vector.h"
#include "prox/conic.h"

static double value(const Function *f, const double *x) {
    return vector_norm(f->size, x);
}

static void prox(const Function *f, const double *v, Step step, double *out) {
    (void)v, (void)step;
    vector_fill(f->size, 0, out);
}

static Clamp dual_clamp(const Function *f, const double *v, double lambda, double cap) {
    (void)f, (void)v;
    return (Clamp){0, 1 / lambda, cap};
}

static double outlier_level(const Function *f, const double *r, double cap) {
    (void)f, (void)r, (void)cap;
    return 0;
}

static void conic(const Function *f, ConicForm *form) {
    (void)f;
    conic_entrywise(form, ROW_ZERO);
}

const FunctionKind SET_ZERO = {
    .name = "zero",
    .role = ROLE_SET,
    .traits = {.domain = DOMAIN_EVERYWHERE,
               .clamp = CLAMP_FIXED,
               .entrywise = true,
               .euclidean = true,
               .origin = true,
               .scaled_prox = true},
    .value = value,
    .prox = prox,
    .dual_clamp = dual_clamp,
    .outlier_level = outlier_level,
    .conic = conic,
};
