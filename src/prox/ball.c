/* ||x|| <= radius, in any norm */
#include "linalg/level.h"
#include "linalg/vector.h"
#include "prox/magnitudes.h"

#include <math.h>

typedef struct {
    const Function *norm, *entries; /* the second only measures them */
    double last_level; /* where the l2 clamp last cut v: the next search starts there */
} Ball;

static const Function *norm_of(const Function *f) {
    return ((Ball *)f->state)->norm;
}

static bool prepare(Function *f) {
    Ball *ball = f->state = ARENA_NEW(f->context->workspace.arena, Ball, 1);
    if (!ball)
        return false;
    ball->norm =
        function_create((FunctionSpec){.kind = f->spec.norm, .weight = 1}, f->shape, f->context);
    ball->entries =
        function_create((FunctionSpec){.kind = &FN_L1, .weight = 1}, f->shape, f->context);
    return ball->norm && ball->entries;
}

static const double *sizes_of(const Function *f, const double *v) {
    return magnitudes(((Ball *)f->state)->entries, v);
}

static Traits traits_of(const FunctionSpec *spec) {
    /* The projection is what the dual norm's prox leaves. */
    static const Decomposition BY_NORM[] = {[PARTIAL_SVD] = FULL_SVD, [FULL_SVD] = PARTIAL_SVD};
    Traits traits = {.domain = DOMAIN_EVERYWHERE,
                     .decomposition = BY_NORM[spec->norm->traits.decomposition],
                     .euclidean = spec->norm->traits.euclidean,
                     .scaled_prox = spec->norm->traits.scaled_projection};
    if (spec->norm == &FN_LINF)
        traits.clamp = CLAMP_FIXED;
    if (spec->norm == &FN_L1 || spec->norm == &FN_L2)
        traits.clamp = CLAMP_FITTED;
    return traits;
}

static FunctionSpec simplify(FunctionSpec spec) {
    return spec.radius == 0 ? (FunctionSpec){.kind = &SET_ZERO, .is_complex = spec.is_complex}
                            : spec;
}

static double value(const Function *f, const double *x) {
    return greater(0, function_value(norm_of(f), x) - f->spec.radius);
}

static void prox(const Function *f, const double *v, Step step, double *out) {
    f->spec.norm->project(norm_of(f), v, f->spec.radius, step.scales, out);
}

static double conjugate(const Function *f, const double *y) {
    return f->spec.radius * f->spec.norm->dual_norm(norm_of(f), y);
}

static double data_scale(const Function *f, const double *offset) {
    return offset ? function_value(norm_of(f), offset) : 0;
}

static void take_hint(const Function *f, const Function *from) {
    function_take_hint(norm_of(f), norm_of(from));
}

/* w = clip(v, t) cap / t, where the part of v that neither w nor s takes up has norm radius. */
static Clamp l2_clamp(const Function *f, const double *v, double lambda, double cap) {
    if (isinf(cap))
        return (Clamp){0, greater(0, 1 - f->spec.radius / vector_norm(f->size, v)) / lambda, cap};
    Ball *ball = f->state;
    ball->last_level = level_of_clipped_norm(shape_size(f->shape), sizes_of(f, v), lambda * cap,
                                             f->spec.radius, ball->last_level);
    return (Clamp){0, cap / ball->last_level, cap};
}

static Clamp dual_clamp(const Function *f, const double *v, double lambda, double cap) {
    if (f->spec.norm == &FN_LINF)
        return (Clamp){f->spec.radius, 1 / lambda, cap};
    if (f->spec.norm == &FN_L2)
        return l2_clamp(f, v, lambda, cap);
    double level = level_of_excess(shape_size(f->shape), sizes_of(f, v), f->spec.radius);
    return (Clamp){0, 1 / lambda, lesser(cap, level / lambda)};
}

static double outlier_level(const Function *f, const double *r, double cap) {
    (void)cap;
    if (f->spec.norm == &FN_LINF)
        return f->spec.radius;
    Index count = shape_size(f->shape);
    const double *sizes = sizes_of(f, r);
    if (f->spec.norm == &FN_L2)
        return level_of_clipped_norm(count, sizes, 0, f->spec.radius,
                                     ((Ball *)f->state)->last_level);
    return level_of_clipped_sum(count, sizes, f->spec.radius);
}

static void conic(const Function *f, ConicForm *form) {
    f->spec.norm->conic_ball(norm_of(f), f->spec.radius, form);
}

const FunctionKind SET_BALL = {
    .name = "ball",
    .role = ROLE_SET,
    .traits_of = traits_of,
    .simplify = simplify,
    .prepare = prepare,
    .value = value,
    .prox = prox,
    .conjugate = conjugate,
    .data_scale = data_scale,
    .take_hint = take_hint,
    .dual_clamp = dual_clamp,
    .outlier_level = outlier_level,
    .conic = conic,
};
