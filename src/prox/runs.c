#include "prox/runs.h"

#include "base/parallel.h"

#include <float.h>
#include <math.h>

typedef struct {
    Index length;
    Clamp clamp;
    const double *scales, *v;
    double *out;
} ClampedRuns;

/* A modulus and a complex gradient have their lengths as constants, so that the loop over the runs
 * is the one that is vectorised. */
#define PIECE_BY_LENGTH(name, loop)                                                                \
    VECTORISED static void name(const void *context, Index begin, Index end, Sums *sums) {         \
        const ClampedRuns p = *(const ClampedRuns *)context;                                       \
        sums->at[0] = p.length == 2   ? loop(p, 2, begin, end)                                     \
                      : p.length == 4 ? loop(p, 4, begin, end)                                     \
                                      : loop(p, p.length, begin, end);                             \
    }

static inline double norm_of(const double *run, Index length) {
    double square = 0;
    for (Index i = 0; i < length; i++)
        square += run[i] * run[i];
    return sqrt(square);
}

static inline double write_norms(ClampedRuns p, Index length, Index begin, Index end) {
#pragma omp simd
    for (Index k = begin; k < end; k++)
        p.out[k] = norm_of(p.v + k * length, length);
    return 0;
}

static inline double add_norms(ClampedRuns p, Index length, Index begin, Index end) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index k = begin; k < end; k++)
        sum += norm_of(p.v + k * length, length);
    return sum;
}

static inline void clamp_run(ClampedRuns p, Index length, Index k, double scale) {
    double norm = norm_of(p.v + k * length, length);
    Clamp c = {p.clamp.dead * scale, p.clamp.slope, p.clamp.cap};
    double gain = clamp_apply(c, norm) / greater(norm, DBL_MIN);
    for (Index i = k * length; i < (k + 1) * length; i++)
        p.out[i] = gain * p.v[i];
}

static inline double clamp_runs(ClampedRuns p, Index length, Index begin, Index end) {
    if (p.scales) {
        for (Index k = begin; k < end; k++)
            clamp_run(p, length, k, p.scales[k * length]);
        return 0;
    }
#pragma omp simd
    for (Index k = begin; k < end; k++)
        clamp_run(p, length, k, 1);
    return 0;
}

PIECE_BY_LENGTH(norms_piece, write_norms)
PIECE_BY_LENGTH(sum_piece, add_norms)
PIECE_BY_LENGTH(clamp_piece, clamp_runs)

static double run(Runs runs, Piece *piece, ClampedRuns pass) {
    pass.length = runs.length;
    return parallel_run(runs.count, 1 + STREAMING_GRAIN / runs.length, piece, &pass).at[0];
}

void runs_norms(Runs runs, const double *x, double *norms) {
    run(runs, norms_piece, (ClampedRuns){.v = x, .out = norms});
}

double runs_norm_sum(Runs runs, const double *x) {
    return run(runs, sum_piece, (ClampedRuns){.v = x});
}

void runs_clamp(Runs runs, Clamp c, const double *scales, const double *v, double *out) {
    run(runs, clamp_piece, (ClampedRuns){.clamp = c, .scales = scales, .v = v, .out = out});
}
