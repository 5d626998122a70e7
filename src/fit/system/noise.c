#include "fit/system/noise.h"

#include "linalg/vector.h"

#include <math.h>

/* More rows denoise x better, and cost their square in time. The model does not depend on them. */
enum { MOST_ROWS = 100, LEAST_ROWS = 32, AFFORDABLE_ENTRIES = 2000000 };

/* An exact record is taken to have noise of this share of its size. */
static const double LEAST_NOISE = 1e-5;

/* The penalty lies this far above the estimate of what the noise needs. */
static const double MARGIN = 1.2;

Index noisy_record_rows(Index length) {
    Index rows = index_max(LEAST_ROWS, index_min(AFFORDABLE_ENTRIES / length, MOST_ROWS));
    return index_min(rows, (length + 1) / 2);
}

/* x is 0 for the record e if some Y with antidiagonal sums e has a spectral norm within the
 * penalty. Y = H(e / counts) is one, and the Hankel matrix of noise has a norm of about
 * sqrt(long side) + sqrt(short side x its logarithm) times the deviation. */
bool noisy_record_penalty(const ImpulseResponse *response, HankelLayout layout, Index order,
                          Arena *arena, Realization *model, double *penalty) {
    Index size = response->samples * shape_doubles(response->block);
    double *simulated = arena_doubles(arena, size);
    if (!simulated || !realize_alone(response, order, arena, model) ||
        !state_space_simulate(&model->system, NULL, response->samples, arena, simulated))
        return false;
    double noise = fmax(realization_noise(response, state_space_order(&model->system), simulated),
                        LEAST_NOISE * vector_norm(size, simulated) / sqrt((double)size));
    arena_release(arena, simulated);

    Shape shape = hankel_shape(layout);
    double side = (double)shape_short_side(shape);
    double norm = sqrt((double)index_max(shape.rows, shape.cols)) + sqrt(side * log(side + 1));
    double share = (double)realization_count_measured(response) /
                   (double)(layout.length * shape_size(layout.block));
    *penalty =
        MARGIN * noise * sqrt(share) * norm / (double)hankel_count(layout, layout.length / 2);
    if (!(*penalty > 0))
        *penalty = 1;
    return true;
}
