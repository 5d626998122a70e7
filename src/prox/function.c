#include "prox/function.h"

#include "linalg/vector.h"

const FunctionKind *const FUNCTION_KINDS[] = {
    &FN_NUCLEAR, &FN_SPECTRAL,    &FN_L1,     &FN_L2,    &FN_LINF,         &FN_L21,
    &FN_GROUPS,  &FN_SUM_SQUARES, &FN_LINEAR, &SET_ZERO, &SET_NONNEGATIVE, &SET_BOX,
    &SET_BALL,   &SET_PSD,        &SET_SOC,   &FN_HUBER, &FN_QUANTILE,     NULL,
};

bool function_specs_equal(const FunctionSpec *a, const FunctionSpec *b) {
    return a->kind == b->kind && a->weight == b->weight && a->norm == b->norm &&
           a->radius == b->radius && a->lower == b->lower && a->upper == b->upper &&
           a->coefficients == b->coefficients && a->labels == b->labels &&
           a->threshold == b->threshold && a->level == b->level && a->is_complex == b->is_complex;
}

Traits function_traits(const FunctionSpec *spec) {
    Traits traits = spec->kind->traits_of ? spec->kind->traits_of(spec) : spec->kind->traits;
    /* A modulus is the norm of a group of two, which only squaring takes apart. */
    if (spec->is_complex && traits.absolute && !traits.quadratic) {
        traits.entrywise = false;
        traits.sums = traits.sums == SUMS_ENTRIES ? SUMS_MODULI : traits.sums;
    }
    return traits;
}

Function *function_create(FunctionSpec spec, Shape shape, FunctionContext *context) {
    Function *f = ARENA_NEW(context->workspace.arena, Function, 1);
    if (!f)
        return NULL;
    if (spec.kind->role == ROLE_SET)
        spec.weight = 1;
    spec.is_complex = shape.is_complex;
    *f = (Function){spec, function_traits(&spec), shape, shape_doubles(shape), context, NULL};
    return !spec.kind->prepare || spec.kind->prepare(f) ? f : NULL;
}

void function_take_hint(const Function *f, const Function *from) {
    if (f->spec.kind->take_hint)
        f->spec.kind->take_hint(f, from);
}

double function_value(const Function *f, const double *x) {
    return f->spec.weight * f->spec.kind->value(f, x);
}

void function_prox(const Function *f, const double *v, Step step, double *out) {
    f->spec.kind->prox(f, v, (Step){f->spec.weight * step.size, step.scales}, out);
}

double function_conjugate(const Function *f, const double *y) {
    return f->spec.kind->conjugate ? f->spec.kind->conjugate(f, y) : 0;
}

double function_value_after_prox(const Function *f, const double *x) {
    const FunctionKind *kind = f->spec.kind;
    if (kind->role == ROLE_SET)
        return 0;
    return f->spec.weight * (kind->last_value ? kind->last_value(f) : kind->value(f, x));
}

double function_vanishing_step(const Function *f, const double *y) {
    const FunctionKind *kind = f->spec.kind;
    return (kind->rough_dual_norm ? kind->rough_dual_norm : kind->dual_norm)(f, y) / f->spec.weight;
}

double function_recession(const Function *f, const double *x) {
    const FunctionKind *kind = f->spec.kind;
    return f->spec.weight * (kind->recession ? kind->recession : kind->value)(f, x);
}

double function_dual_excess(const Function *f, const double *y) {
    const FunctionKind *kind = f->spec.kind;
    if (kind->role == ROLE_NORM)
        return kind->dual_norm(f, y) / f->spec.weight - 1;
    return kind->excess && f->traits.domain != DOMAIN_EVERYWHERE ? kind->excess(f, y) : -1;
}

void function_dual_overshoot(const Function *f, const double *y, double margin, double *out) {
    const FunctionKind *kind = f->spec.kind;
    if (kind->role == ROLE_NORM)
        function_prox(f, y, (Step){1 - margin, NULL}, out); /* Moreau's decomposition */
    else if (kind->overshoot)
        kind->overshoot(f, y, margin, out);
    else
        vector_fill(f->size, 0, out);
}
