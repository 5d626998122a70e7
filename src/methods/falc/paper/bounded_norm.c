/* For our norms, constrained shrinkage is the free prox projected on the bound. */
#include "methods/falc/paper/paper.h"

static double value(const Function *f, const double *x) {
    const Function *norm = ((const BoundedNorm *)f->state)->norm;
    return norm->spec.kind->value(norm, x);
}

static void prox(const Function *f, const double *v, Step step, double *out) {
    const BoundedNorm *b = f->state;
    b->norm->spec.kind->prox(b->norm, v, step, out);
    if (isfinite(b->radius) && value(f, out) > b->radius)
        b->norm->spec.kind->project(b->norm, out, b->radius, NULL, out);
}

void bounded_norm_create(const Function *norm, BoundedNorm *bounded) {
    static const FunctionKind KIND = {
        .name = "bounded", .role = ROLE_NORM, .value = value, .prox = prox};
    *bounded = (BoundedNorm){*norm, norm, INFINITY};
    bounded->function.spec.kind = &KIND;
    bounded->function.state = bounded;
}
