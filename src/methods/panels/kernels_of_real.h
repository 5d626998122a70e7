/* The kernels, for the type REAL that the including file defines. */
#include "methods/panels/kernels.h"

#include <math.h>

typedef REAL Real;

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
                             const void *data, const void *state, void *result) {
    const Real *d = data, *x = state, a = (Real)x_share, b = (Real)t_share;
    Real *out = result;
    RealClamp c = real_clamp(clamp);
#pragma omp simd
    for (Index i = 0; i < count; i++)
        out[i] = a * x[i] + b * multiplier(c, misfit(d[i], x[i]));
}

/* With r = d - l and b = max(|r| - dead, 0), tau g(r) = best (b - half_soft best), where `best` is
 * tau |g'(r)| and half_soft is soft / (2 tau). The gap is written as a product, so that an outlier
 * whose t has its sign adds exactly 0. */
VECTORISED static void advance(Index count, const Advance *a, const void *data, void *state,
                               void *low, double *sums) {
    const Real *d = data;
    Real *x = state, *l = low;
    const RealClamp before = real_clamp(a->before), after = real_clamp(a->after);
    const Real relaxation = (Real)a->relaxation, rescale = (Real)a->rescale;
    const Real near = (Real)a->near, far = (Real)a->far;
    const Real half_soft = (Real)lesser(1 / a->after.slope - 1, LARGEST_FACTOR) / 2;
    const Real steep = (Real)lesser(a->after.slope / (1 - a->after.slope), LARGEST_FACTOR);
    const Real curvature = a->noise_is_free ? 2 * half_soft : half_soft;
    Real residual = 0, dual = 0, nearby = 0, objective = 0, gap = 0;
    Real capped = 0, above = 0, below = 0, miss = 0;
#pragma omp simd reduction(+ : residual, dual, nearby, objective, gap, capped, above, below, miss)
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
        objective += best * least(beyond - curvature * best, far);
        gap += (best - along) * (beyond - half_soft * (best + along)) +
               (after.dead * magnitude(t) - along * inside);

        Real is_capped = magnitude(t) < after.cap ? (Real)0 : (Real)1;
        Real free_v = v - is_capped * v, free_r = r - is_capped * r;
        capped += is_capped;
        above += is_capped * magnitude(v);
        below += free_v * free_v;
        miss += free_r * free_r;
    }
    const Real found[ADVANCE_SUMS] = {
        [SUM_RESIDUAL] = residual,   [SUM_NEAR] = nearby, [SUM_DUAL] = dual,
        [SUM_OBJECTIVE] = objective, [SUM_GAP] = gap,     [SUM_CAPPED] = capped,
        [SUM_ABOVE] = above,         [SUM_BELOW] = below, [SUM_MISS] = miss};
    for (int k = 0; k < ADVANCE_SUMS; k++)
        sums[k] += found[k];
}

VECTORISED static void unclip(Index count, Clamp clamp, double share, const void *data,
                              const void *state, void *dual) {
    const Real *d = data, *x = state, beyond = (Real)share;
    Real *w = dual;
    RealClamp c = real_clamp(clamp);
#pragma omp simd
    for (Index i = 0; i < count; i++) {
        Real v = d[i] - x[i];
        w[i] += beyond * (c.slope * (v - clip(v, c.dead)) - w[i]);
    }
}

VECTORISED static void clip_all(Index count, double cap, const void *from, void *to) {
    const Real *w = from;
    Real *y = to;
#pragma omp simd
    for (Index i = 0; i < count; i++)
        y[i] = clip(isnan(w[i]) ? 0 : w[i], (Real)cap);
}

VECTORISED static void correct(Tile dual, double cap, double least_share, const void *changes,
                               void *spare) {
    const Real *change = changes;
    Real *w = dual.at, *steps = spare;
    Index m = dual.rows, n = dual.cols;
    for (Index i = 0; i < m; i++)
        steps[i] = 0;
    for (Index j = 0; j < n; j++)
#pragma omp simd
        for (Index i = 0; i < m; i++)
            steps[i] += magnitude(w[i + j * m]) < (Real)cap ? (Real)1 : (Real)0;
    for (Index i = 0; i < m; i++)
        steps[i] = (Real)(1 / (least_share + (1 - 2 * least_share) * steps[i] / (double)n));
    for (Index j = 0; j < n; j++)
#pragma omp simd
        for (Index i = 0; i < m; i++)
            w[i + j * m] -= steps[i] * change[i + j * m];
}
