/* Levels at which to cut a vector's magnitudes: the scalar roots behind projections on balls. */
#ifndef FALC_LINALG_LEVEL_H
#define FALC_LINALG_LEVEL_H

#include "base/index.h"

/* Takes from magnitudes a share of what they exceed a level by. */
typedef struct {
    double level, share;
    bool raises; /* also those that fall short of it, by less than half */
} Trim;

/* The least t >= 0 with sum max(|v_i| - t, 0) <= excess. */
double level_of_excess(Index n, const double *v, double excess);

/* The same for sum max(|v_i| - t scales[i x stride], 0), with scales > 0. */
double level_of_scaled_excess(Index n, const double *v, const double *scales, Index stride,
                              double excess);

/* The t with sum min(|v_i|, t) = total, or infinity if ||v||_1 <= total. */
double level_of_clipped_sum(Index n, const double *v, double total);

/* Magnitudes, parted at some level. */
typedef struct {
    double count_above, sum_above, sum_below, squares_below;
} Split;

/* The root in t of (1 - floor / t) sqrt(squares_below + count_above t^2) = radius, by bisection. */
double level_for_split(Split split, double floor, double radius);

/* The t > floor with (1 - floor / t) ||min(|v|, t)||_2 = radius > 0, or infinity if
 * ||v||_2 <= radius. A `guess` near it saves passes. */
double level_of_clipped_norm(Index n, const double *v, double floor, double radius, double guess);

#endif
