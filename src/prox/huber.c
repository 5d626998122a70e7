/* sum of |x_i|^2 / 2 up to the threshold t, and of t (|x_i| - t / 2) beyond it */
#include "linalg/vector.h"
#include "prox/conic_norms.h"
#include "prox/magnitudes.h"

#include <math.h>

static double value(const Function *f, const double *x) {
    const double *sizes = magnitudes(f, x);
    double sum = 0;
    for (Index i = 0; i < shape_size(f->shape); i++) {
        double slope = lesser(fabs(sizes[i]), f->spec.threshold);
        sum += slope * (fabs(sizes[i]) - slope / 2);
    }
    return sum;
}

/* The larger of what the square's prox and the absolute value's leave. */
static void prox(const Function *f, const double *v, Step step, double *out) {
    const double *sizes = magnitudes(f, v);
    Index parts = shape_parts(f->shape);
    for (Index i = 0; i < shape_size(f->shape); i++) {
        double s = step.size * step_scale(step.scales, i * parts);
        double gain = greater(1 - s * f->spec.threshold / fabs(sizes[i]), 1 / (1 + s));
        for (Index at = i * parts; at < (i + 1) * parts; at++)
            out[at] = gain * v[at];
    }
}

static double conjugate(const Function *f, const double *y) {
    return vector_dot(f->size, y, y) / (2 * f->spec.weight);
}

static double steepest_slope(const Function *f) {
    return f->spec.weight * f->spec.threshold;
}

static double excess(const Function *f, const double *y) {
    return magnitudes_max(f, y) / steepest_slope(f) - 1;
}

static void overshoot(const Function *f, const double *y, double margin, double *out) {
    magnitudes_shrink(f->shape, y, (1 - margin) * steepest_slope(f), NULL, out);
}

static double recession(const Function *f, const double *x) {
    return f->spec.threshold * magnitudes_sum(f, x);
}

static double growth(const FunctionSpec *spec, double length) {
    return lesser(length / 2, spec->threshold) * length;
}

static Clamp dual_clamp(const Function *f, const double *v, double lambda, double cap) {
    (void)v;
    return (Clamp){0, 1 / (lambda + 1 / f->spec.weight), lesser(steepest_slope(f), cap)};
}

/* For moduli: the least, over t, of |x - t|^2 / 2 + threshold |t|. */
static void conic(const Function *f, ConicForm *form) {
    double slope = steepest_slope(f), curvature = 1 / f->spec.weight;
    if (!f->shape.is_complex) {
        conic_entrywise(form, (Multiplier){-slope, slope, curvature});
        return;
    }
    Index t = conic_auxiliaries(form, f->size);
    for (Index i = 0; i < f->size; i++) {
        conic_add(form, i, 1);
        conic_add(form, t + i, -1);
        conic_row(form, 0, (Multiplier){-INFINITY, INFINITY, curvature});
    }
    for (Index i = 0; i < f->size; i += 2)
        conic_norm(form, (Members){.count = 2, .first = t + i}, slope);
}

const FunctionKind FN_HUBER = {
    .name = "huber",
    .role = ROLE_PENALTY,
    .traits = {.domain = DOMAIN_BOUNDED,
               .clamp = CLAMP_FIXED,
               .entrywise = true,
               .absolute = true,
               .scaled_prox = true},
    .prepare = magnitudes_prepare,
    .value = value,
    .prox = prox,
    .conjugate = conjugate,
    .excess = excess,
    .overshoot = overshoot,
    .recession = recession,
    .growth = growth,
    .dual_clamp = dual_clamp,
    .conic = conic,
};
