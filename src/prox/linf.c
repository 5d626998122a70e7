/* max |x_i| */
#include "linalg/level.h"
#include "prox/magnitudes.h"

static void prox(const Function *f, const double *v, Step step, double *out) {
    magnitudes_clip(f->shape, v, level_of_excess(shape_size(f->shape), magnitudes(f, v), step.size),
                    out);
}

static void project(const Function *f, const double *v, double radius, const double *scales,
                    double *out) {
    (void)scales;
    magnitudes_clip(f->shape, v, radius, out);
}

const FunctionKind FN_LINF = {
    .name = "linf",
    .role = ROLE_NORM,
    .traits = {.domain = DOMAIN_BOUNDED,
               .absolute = true,
               .maximum = true,
               .scaled_projection = true},
    .prepare = magnitudes_prepare,
    .value = magnitudes_max,
    .prox = prox,
    .dual_norm = magnitudes_sum,
    .project = project,
};
