/* sum of max((1 - q) x_i, -q x_i), the pinball loss: its slopes lie between -q and 1 - q */
#include "prox/conic.h"

/* What of v lies outside those slopes, multiplied by `scale`. */
static inline double beyond_slopes(double q, double scale, double v) {
    return v - clamp(v, -q * scale, (1 - q) * scale);
}

static double value(const Function *f, const double *x) {
    double q = f->spec.level, sum = 0;
    for (Index i = 0; i < f->size; i++)
        sum += greater((1 - q) * x[i], -q * x[i]);
    return sum;
}

static void prox(const Function *f, const double *v, Step step, double *out) {
    for (Index i = 0; i < f->size; i++)
        out[i] = beyond_slopes(f->spec.level, step.size * step_scale(step.scales, i), v[i]);
}

/* The sum of 0 x entry carries a NaN through the maximum. */
static double excess(const Function *f, const double *y) {
    double q = f->spec.level, gauge = 0, poison = 0;
    for (Index i = 0; i < f->size; i++) {
        gauge = greater(gauge, greater(y[i] / (1 - q), -y[i] / q));
        poison += 0 * y[i];
    }
    return (gauge + poison) / f->spec.weight - 1;
}

static void overshoot(const Function *f, const double *y, double margin, double *out) {
    function_prox(f, y, (Step){1 - margin, NULL}, out);
}

static void conic(const Function *f, ConicForm *form) {
    double q = f->spec.level, weight = f->spec.weight;
    conic_entrywise(form, (Multiplier){-q * weight, (1 - q) * weight, 0});
}

const FunctionKind FN_QUANTILE = {
    .name = "quantile",
    .role = ROLE_PENALTY,
    .order = ORDER_OF_ALL,
    .traits = {.domain = DOMAIN_BOUNDED, .entrywise = true, .scaled_prox = true},
    .value = value,
    .prox = prox,
    .excess = excess,
    .overshoot = overshoot,
    .conic = conic,
};
