/* The largest singular value. Its prox and projection take away the nuclear norm's projection and
 * prox (Moreau). */
#include "linalg/vector.h"
#include "prox/conic_matrices.h"
#include "prox/singular.h"

static void prox(const Function *f, const double *v, Step step, double *out) {
    singular_shrink_to_mass(f, v, step.size, singular_spare(f));
    vector_combine(f->size, 1, v, -1, singular_spare(f), out);
}

static void project(const Function *f, const double *v, double radius, const double *scales,
                    double *out) {
    (void)scales;
    singular_shrink(f, v, radius, singular_spare(f));
    vector_combine(f->size, 1, v, -1, singular_spare(f), out);
}

static void conic(const Function *f, ConicForm *form) {
    conic_spectral_bound(f, conic_epigraph(form, f->spec.weight), form);
}

static void conic_ball(const Function *f, double radius, ConicForm *form) {
    conic_spectral_bound(f, (Ceiling){radius, NONE}, form);
}

const FunctionKind FN_SPECTRAL = {
    .name = "spectral",
    .role = ROLE_NORM,
    .traits = {.domain = DOMAIN_BOUNDED, .decomposition = FULL_SVD, .maximum = true},
    .prepare = singular_prepare,
    .value = singular_max,
    .prox = prox,
    .dual_norm = singular_sum,
    .project = project,
    .last_value = singular_last_cut,
    .take_hint = singular_take_hint,
    .conic = conic,
    .conic_ball = conic_ball,
};
