/* sum |x_i| */
#include "linalg/level.h"
#include "linalg/vector.h"
#include "prox/entrywise.h"
#include "prox/function.h"

static double value(const Function *f, const double *x) {
    return vector_abs_sum(f->size, x);
}

static void prox(const Function *f, const double *v, Step step, double *out) {
    soft_threshold(f->size, v, step.size, step.scales, out);
}

static double dual_norm(const Function *f, const double *y) {
    return vector_abs_max(f->size, y);
}

static void project(const Function *f, const double *v, double radius, const double *scales,
                    double *out) {
    double level = scales ? level_of_scaled_excess(f->size, v, scales, radius)
                          : level_of_excess(f->size, v, radius);
    soft_threshold(f->size, v, level, scales, out);
}

static Clamp dual_clamp(const Function *f, const double *v, double lambda, double cap) {
    (void)v;
    return (Clamp){0, 1 / lambda, lesser(f->spec.weight, cap)};
}

const FunctionKind FN_L1 = {
    .name = "l1",
    .role = ROLE_NORM,
    .traits = {.domain = DOMAIN_BOUNDED,
               .clamp = CLAMP_FIXED,
               .sums = SUMS_ENTRIES,
               .entrywise = true,
               .absolute = true,
               .scaled_prox = true,
               .scaled_projection = true},
    .value = value,
    .prox = prox,
    .dual_norm = dual_norm,
    .project = project,
    .dual_clamp = dual_clamp,
};
