#include "prox/magnitudes.h"

#include "linalg/vector.h"
#include "prox/entrywise.h"
#include "prox/runs.h"

#include <math.h>

static Runs pairs(Shape shape) {
    return (Runs){shape_size(shape), 2};
}

bool magnitudes_prepare(Function *f) {
    if (f->shape.is_complex)
        f->state = arena_doubles(f->context->workspace.arena, shape_size(f->shape));
    return !f->shape.is_complex || f->state;
}

const double *magnitudes(const Function *f, const double *x) {
    if (!f->shape.is_complex)
        return x;
    runs_norms(pairs(f->shape), x, f->state);
    return f->state;
}

double magnitudes_sum(const Function *f, const double *x) {
    return f->shape.is_complex ? runs_norm_sum(pairs(f->shape), x) : vector_abs_sum(f->size, x);
}

double magnitudes_max(const Function *f, const double *x) {
    return vector_abs_max(shape_size(f->shape), magnitudes(f, x));
}

void magnitudes_shrink(Shape shape, const double *v, double level, const double *scales,
                       double *out) {
    if (shape.is_complex)
        runs_clamp(pairs(shape), (Clamp){level, 1, INFINITY}, scales, v, out);
    else
        soft_threshold(shape_size(shape), v, level, scales, out);
}

void magnitudes_clip(Shape shape, const double *v, double level, double *out) {
    if (shape.is_complex)
        runs_clamp(pairs(shape), (Clamp){0, 1, level}, NULL, v, out);
    else
        clip(shape_size(shape), v, level, out);
}
