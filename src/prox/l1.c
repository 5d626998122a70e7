/* sum |x_i| */
#include "linalg/level.h"
#include "prox/conic_norms.h"
#include "prox/magnitudes.h"

static void prox(const Function *f, const double *v, Step step, double *out) {
    magnitudes_shrink(f->shape, v, step.size, step.scales, out);
}

static void project(const Function *f, const double *v, double radius, const double *scales,
                    double *out) {
    Index count = shape_size(f->shape), parts = shape_parts(f->shape);
    double level = scales ? level_of_scaled_excess(count, magnitudes(f, v), scales, parts, radius)
                          : level_of_excess(count, magnitudes(f, v), radius);
    magnitudes_shrink(f->shape, v, level, scales, out);
}

static Clamp dual_clamp(const Function *f, const double *v, double lambda, double cap) {
    (void)v;
    return (Clamp){0, 1 / lambda, lesser(f->spec.weight, cap)};
}

static void conic(const Function *f, ConicForm *form) {
    for (Index i = 0; i < shape_size(f->shape); i++)
        conic_norm(form, members_of_entry(f, i), f->spec.weight);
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
    .prepare = magnitudes_prepare,
    .value = magnitudes_sum,
    .prox = prox,
    .dual_norm = magnitudes_max,
    .project = project,
    .dual_clamp = dual_clamp,
    .conic = conic,
    .conic_ball = conic_l1_bound,
};
