#include "prox/entrywise.h"

#include "base/parallel.h"
#include "base/vectorised.h"

typedef struct {
    const double *v, *scales;
    double level;
    double *out;
} Thresholding;

VECTORISED static void soft_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Thresholding c = *(const Thresholding *)context;
    (void)sums;
#pragma omp simd
    for (Index i = begin; i < end; i++) {
        double level = c.scales ? c.level * c.scales[i] : c.level;
        c.out[i] = c.v[i] - clamp(c.v[i], -level, level);
    }
}

void soft_threshold(Index n, const double *v, double level, const double *scales, double *out) {
    parallel_run(n, STREAMING_GRAIN, soft_piece, &(Thresholding){v, scales, level, out});
}

VECTORISED static void clip_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Thresholding c = *(const Thresholding *)context;
    (void)sums;
#pragma omp simd
    for (Index i = begin; i < end; i++)
        c.out[i] = clamp(c.v[i], -c.level, c.level);
}

void clip(Index n, const double *v, double level, double *out) {
    parallel_run(n, STREAMING_GRAIN, clip_piece, &(Thresholding){v, NULL, level, out});
}
