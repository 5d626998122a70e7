/* Each search splits the entries at the current level, solves the equation that would hold if no
 * entry changed sides, and repeats. That moves towards the root from one side, and ends exactly
 * when the split stays the same. */
#include "linalg/level.h"

#include "base/parallel.h"
#include "base/vectorised.h"
#include "linalg/vector.h"

#include <math.h>

enum { MAX_PASSES = 200 };

typedef struct {
    const double *v;
    double level;
} LevelCut;

VECTORISED static void split_piece(const void *context, Index begin, Index end, Sums *sums) {
    const LevelCut cut = *(const LevelCut *)context;
    double count = 0, above = 0, below = 0, squares = 0;
#pragma omp simd reduction(+ : count, above, below, squares)
    for (Index i = begin; i < end; i++) {
        double size = fabs(cut.v[i]), is_above = size > cut.level ? 1 : 0;
        double small = size - is_above * size;
        count += is_above;
        above += is_above * size;
        below += small;
        squares += small * small;
    }
    *sums = (Sums){{count, above, below, squares}};
}

static Split split_at(Index n, const double *v, double level) {
    Sums sums = parallel_run(n, STREAMING_GRAIN, split_piece, &(LevelCut){v, level});
    return (Split){sums.at[0], sums.at[1], sums.at[2], sums.at[3]};
}

double level_of_excess(Index n, const double *v, double excess) {
    double level = 0;
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        Split split = split_at(n, v, level);
        double next = (split.sum_above - excess) / split.count_above;
        if (split.count_above == 0 || !(next > level))
            break;
        level = next;
    }
    return level;
}

double level_of_scaled_excess(Index n, const double *v, const double *scales, Index stride,
                              double excess) {
    double level = 0;
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        double above = 0, slope = 0;
        for (Index i = 0; i < n; i++)
            if (fabs(v[i]) > level * scales[i * stride]) {
                above += fabs(v[i]);
                slope += scales[i * stride];
            }
        if (slope == 0 || !((above - excess) / slope > level))
            break;
        level = (above - excess) / slope;
    }
    return level;
}

double level_of_clipped_sum(Index n, const double *v, double total) {
    double all = vector_abs_sum(n, v);
    return all <= total ? INFINITY : level_of_excess(n, v, all - total);
}

double level_for_split(Split split, double floor, double radius) {
    if (split.count_above == 0) {
        double share = radius / sqrt(split.squares_below);
        return share < 1 ? floor / (1 - share) : INFINITY;
    }
    double low = floor, high = floor + radius / sqrt(split.count_above);
    for (int i = 0; i < 100 && high - low > 1e-16 * high; i++) {
        double t = (low + high) / 2;
        double norm = sqrt(split.squares_below + split.count_above * t * t);
        *((1 - floor / t) * norm < radius ? &low : &high) = t;
    }
    return low;
}

double level_of_clipped_norm(Index n, const double *v, double floor, double radius, double guess) {
    double level = isfinite(guess) ? guess : floor, count = -1;
    for (int pass = 0; pass < MAX_PASSES && isfinite(level); pass++) {
        Split split = split_at(n, v, level);
        if (split.count_above == count)
            break;
        count = split.count_above;
        level = level_for_split(split, floor, radius);
    }
    return level;
}
