/* Exact zeros in the S of a robust PCA.
 *
 * S = D - L is feasible and soon within tol, but holds all of L's error. So the entries at the
 * level of that error are set to 0, as far as feas_tol allows L + S to miss D. Where the optimum is
 * sparse and of low rank, the steps converge linearly, and a method goes on until it allows all. */
#ifndef FALC_METHODS_ZEROS_H
#define FALC_METHODS_ZEROS_H

#include "linalg/matrix.h"

#include <math.h>

/* The optimum has S = 0 where the multiplier is inside its box. The largest |D - L| there measures
 * L's error, and an entry up to this many times that is taken for 0. */
static const double NOISE_MARGIN = 3;

static const double MISS_SHARE = 0.9; /* of the allowed miss, which leaves room for rounding */

/* Whether most observed entries are no outliers, and those are at least twice the degrees of
 * freedom of L, so that they determine it. Noise in every entry fails this, as it fills both L and
 * S. */
static inline bool split_is_sparse(Shape shape, Index rank, double observed, double outliers) {
    double freedom = (double)rank * (double)(shape.rows + shape.cols - rank);
    return observed - outliers >= 2 * fmax(freedom, outliers);
}

enum { HALVING_STEPS = 16 };

/* The residuals of the last steps. It starts zeroed. */
typedef struct {
    double residuals[HALVING_STEPS];
    Index count;
    bool has_stalled; /* the last is more than half of the one HALVING_STEPS before */
} RateMonitor;

static inline void rate_monitor_add(RateMonitor *m, double residual) {
    double *oldest = &m->residuals[m->count % HALVING_STEPS];
    m->has_stalled = m->count++ >= HALVING_STEPS && !(residual < *oldest / 2);
    *oldest = residual;
}

#endif
