/* The sum of the singular values */
#include "prox/conic_matrices.h"
#include "prox/singular.h"

static void prox(const Function *f, const double *v, Step step, double *out) {
    singular_shrink(f, v, step.size, out);
}

static void project(const Function *f, const double *v, double radius, const double *scales,
                    double *out) {
    (void)scales;
    singular_shrink_to_mass(f, v, radius, out);
}

const FunctionKind FN_NUCLEAR = {
    .name = "nuclear",
    .role = ROLE_NORM,
    .traits = {.domain = DOMAIN_BOUNDED,
               .decomposition = PARTIAL_SVD,
               .sums = SUMS_SINGULAR_VALUES},
    .prepare = singular_prepare,
    .value = singular_sum,
    .prox = prox,
    .dual_norm = singular_max_bound,
    .project = project,
    .last_value = singular_last_mass,
    .trim_dual = singular_trim,
    .rough_dual_norm = singular_max_estimate,
    .take_hint = singular_take_hint,
    .conic = conic_nuclear,
    .conic_ball = conic_nuclear_bound,
};
