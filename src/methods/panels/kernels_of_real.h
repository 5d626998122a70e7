/* The kernels, for a type Real that the including file defines. */
#include "methods/panels/kernels.h"

#include <math.h>

static const double LARGEST_FACTOR = 1e30; /* stands for infinity, where 0 times it must be 0 */

typedef struct {
    Real dead, slope, cap;
} RealClamp;

static inline RealClamp real_clamp(Clamp c) {
    return (RealClamp){(Real)c.dead, (Real)c.slope, (Real)c.cap};
}

static inline Real least(Real a, Real b) {
    return a < b ? a : b;
}

static inline Real clip(Real value, Real cap) {
    return least(value > -cap ? value : -cap, cap);
}

static inline Real magnitude(Real value) {
    return _Generic(value, float : fabsf, double : fabs)(value);
}

static inline Real misfit(Real datum, Real fit) {
    return isnan(datum) ? 0 : datum - fit;
}

static inline Real multiplier(RealClamp c, Real v) {
    return clip(c.slope * (v - clip(v, c.dead)), c.cap);
}

VECTORISED static void blend(Index count, Clamp clamp, double x_share, double t_share,
                             const void *data, const void *iterate, void *result) {
    const Real *d = data, *x = iterate, a = (Real)x_share, b = (Real)t_share;
    Real *out = result;
    RealClamp c = real_clamp(clamp);
#pragma omp simd
    for (Index i = 0; i < count; i++)
        out[i] = a * x[i] + b * multiplier(c, misfit(d[i], x[i]));
}

/* g is Huber's function beyond a dead zone, and `best` its slope at d - l. The gap is written so
 * that an outlier on the right side adds exactly 0. */
VECTORISED static void advance(Index count, const Advance *a, const void *data, void *iterate,
                               void *low, double *sums) {
    const Real *d = data;
    Real *x = iterate, *l = low;
    const RealClamp before = real_clamp(a->before), after = real_clamp(a->after);
    const Real relaxation = (Real)a->relaxation, rescale = (Real)a->rescale;
    const Real near = (Real)a->near, far = (Real)a->far;
    const Real half_soft = (Real)lesser(1 / a->after.slope - 1, LARGEST_FACTOR) / 2;
    const Real steep = (Real)lesser(a->after.slope / (1 - a->after.slope), LARGEST_FACTOR);
    const Real spared = a->noise_is_free ? 2 * half_soft : half_soft;
    Real residual = 0, dual = 0, nearby = 0, objective = 0, gap = 0;
    Real capped = 0, above = 0, below = 0, stray = 0;
#pragma omp simd reduction(+ : residual, dual, nearby, objective, gap, capped, above, below, stray)
    for (Index i = 0; i < count; i++) {
        Real old = multiplier(before, misfit(d[i], x[i])), error = x[i] + old - l[i];
        Real moved = x[i] - relaxation * error, v = misfit(d[i], moved), r = misfit(d[i], l[i]);
        Real t = multiplier(after, v);
        x[i] = moved + (1 - rescale) * t;
        l[i] = moved + (1 + rescale) * t;
        residual += error * error;
        dual += t * t;
        nearby += least(magnitude(r), near);

        Real inside = least(magnitude(r), after.dead), beyond = magnitude(r) - inside;
        Real best = least(steep * beyond, after.cap), along = r < 0 ? -t : t;
        objective += best * least(beyond - spared * best, far);
        gap += (best - along) * (beyond - half_soft * (best + along)) +
               (after.dead * magnitude(t) - along * inside);

        Real is_capped = magnitude(t) < after.cap ? (Real)0 : (Real)1;
        Real free_v = v - is_capped * v, free_r = r - is_capped * r;
        capped += is_capped;
        above += is_capped * magnitude(v);
        below += free_v * free_v;
        stray += free_r * free_r;
    }
    const Real found[ADVANCE_SUMS] = {
        [SUM_RESIDUAL] = residual,   [SUM_NEAR] = nearby, [SUM_DUAL] = dual,
        [SUM_OBJECTIVE] = objective, [SUM_GAP] = gap,     [SUM_CAPPED] = capped,
        [SUM_ABOVE] = above,         [SUM_BELOW] = below, [SUM_STRAY] = stray};
    for (int k = 0; k < ADVANCE_SUMS; k++)
        sums[k] += found[k];
}

VECTORISED static void correct(Index count, double cap, double pinned, const void *data,
                               const void *iterate, const void *changes, void *dual) {
    const Real *d = data, *x = iterate, *change = changes, bound = (Real)cap, pin = (Real)pinned;
    Real *y = dual;
#pragma omp simd
    for (Index i = 0; i < count; i++) {
        Real corrected = clip(y[i] - change[i], bound);
        y[i] = magnitude(d[i] - x[i]) < pin ? corrected : y[i];
    }
}
