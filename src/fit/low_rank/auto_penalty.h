/* Stable robust PCA at a penalty that follows from the noise level, which it finds:
 *
 *     minimise  penalty (|L|_* + lambda |S|_1) + |L + S - D|^2 / 2 */
#ifndef FALC_FIT_LOW_RANK_AUTO_PENALTY_H
#define FALC_FIT_LOW_RANK_AUTO_PENALTY_H

#include "fit/low_rank/refit.h"
#include "fit/sequence.h"

typedef struct {
    Model *model; /* its first two terms are the norms of L and S */
    double lambda;
    Matrix data;    /* dense, with NaN in its gaps */
    double entries; /* how many are observed */

    double penalty; /* these two are the outcome */
    Factors refit;
} NoisyPcp;

/* The largest singular value of noise of level 1, over sqrt(2). For an n x n matrix that is
 * sqrt(2 n), the choice of Zhou, Li, Wright, Candes and Ma. */
static inline double auto_penalty_per_noise(Shape shape, double entries) {
    return noise_edge(shape, entries) / sqrt(2);
}

void auto_penalty_set(NoisyPcp *problem, double penalty);

/* A refit from nothing gives the noise level, and that the penalty. The solve is repeated if
 * the refit of its answer finds another level. */
bool auto_penalty_solve(NoisyPcp *problem, Sequence *sequence, Deadline *before, Deadline *after,
                        const Point *start, Arena *arena, Solution *solution);

#endif
