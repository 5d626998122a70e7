/* max |x_i| */
#include "linalg/level.h"
#include "linalg/vector.h"
#include "prox/entrywise.h"
#include "prox/function.h"

static double value(const Function *f, const double *x) {
    return vector_abs_max(f->size, x);
}

static void prox(const Function *f, const double *v, Step step, double *out) {
    clip(f->size, v, level_of_excess(f->size, v, step.size), out);
}

static double dual_norm(const Function *f, const double *y) {
    return vector_abs_sum(f->size, y);
}

static void project(const Function *f, const double *v, double radius, const double *scales,
                    double *out) {
    (void)scales;
    clip(f->size, v, radius, out);
}

const FunctionKind FN_LINF = {
    .name = "linf",
    .role = ROLE_NORM,
    .traits = {.domain = DOMAIN_BOUNDED,
               .absolute = true,
               .maximum = true,
               .scaled_projection = true},
    .value = value,
    .prox = prox,
    .dual_norm = dual_norm,
    .project = project,
};
