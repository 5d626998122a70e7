/* max |x_i| */
#include "linalg/level.h"
#include "prox/conic_norms.h"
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

static void bound_entries(const Function *f, Ceiling ceiling, ConicForm *form) {
    for (Index i = 0; i < shape_size(f->shape); i++)
        conic_norm_bound(form, members_of_entry(f, i), ceiling);
}

static void conic(const Function *f, ConicForm *form) {
    bound_entries(f, conic_epigraph(form, f->spec.weight), form);
}

static void conic_ball(const Function *f, double radius, ConicForm *form) {
    bound_entries(f, (Ceiling){radius, NONE}, form);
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
    .conic = conic,
    .conic_ball = conic_ball,
};
