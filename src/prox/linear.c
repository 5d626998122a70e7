/* <coefficients, x>, or its real part */
#include "linalg/vector.h"
#include "prox/conic.h"

static bool prepare(Function *f) {
    f->state = (void *)matrix_entries(f->spec.coefficients, shape_size(f->shape),
                                      f->context->workspace.arena);
    return f->state != NULL;
}

static double value(const Function *f, const double *x) {
    return vector_dot(f->size, f->state, x);
}

static void prox(const Function *f, const double *v, Step step, double *out) {
    vector_combine(f->size, 1, v, -step.size, f->state, out);
}

static void conic(const Function *f, ConicForm *form) {
    for (Index i = 0; i < f->size; i++)
        conic_add(form, i, ((const double *)f->state)[i]);
    conic_row(form, 0, ROW_PRICED(f->spec.weight));
}

const FunctionKind FN_LINEAR = {
    .name = "linear",
    .role = ROLE_PENALTY,
    .traits = {.domain = DOMAIN_POINT, .entrywise = true},
    .prepare = prepare,
    .value = value,
    .prox = prox,
    .conic = conic,
};
