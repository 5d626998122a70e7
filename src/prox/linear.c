/* <coefficients, x>, or its real part */
#include "linalg/vector.h"
#include "prox/function.h"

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

const FunctionKind FN_LINEAR = {
    .name = "linear",
    .role = ROLE_PENALTY,
    .traits = {.domain = DOMAIN_POINT, .entrywise = true},
    .prepare = prepare,
    .value = value,
    .prox = prox,
};
