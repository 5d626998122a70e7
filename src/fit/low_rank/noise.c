#include "fit/low_rank/noise.h"

#include "base/random.h"
#include "fit/low_rank/spread.h"
#include "linalg/scalar.h"

/* So many entries give the level to about a percent. */
enum { NOISE_SAMPLE = 8192, NOISE_ROUNDS = 10 };

/* The floor, as a share of a typical entry. */
static const double NOISE_FLOOR = 1e-8;

/* The level is at most so many times that which the median residual suggests. */
static const double ABOVE_MEDIAN_LEVEL = 1.15;

bool noise_sample_create(const Matrix *data, Arena *arena, NoiseSample *sample) {
    Index parts = shape_parts(data->shape), observed = 0;
    for (Index k = 0; k < data->count; k++)
        observed += !isnan(data->values[k * parts]);
    Index count = index_min(observed, NOISE_SAMPLE);
    *sample = (NoiseSample){.data = data,
                            .observed = observed,
                            .count = count,
                            .positions = ARENA_NEW(arena, Index, count),
                            .fit = arena_doubles(arena, count * parts),
                            .sizes = ARENA_NEW(arena, Ranked, count)};
    if (arena->exhausted)
        return false;
    /* One entry at random from each of `count` runs of equal length. */
    Random random = {0};
    Index nonzeros = 0;
    for (Index taken = 0, passed = 0, k = -1; taken < count; taken++) {
        Index first = taken * observed / count, end = (taken + 1) * observed / count;
        for (Index wanted = first + random_below(&random, end - first); passed <= wanted;)
            passed += !isnan(data->values[++k * parts]);
        sample->positions[taken] = k;
        if (!entry_is_zero(parts, data->values, k))
            sample->sizes[nonzeros++].score = sqrt(entry_square(parts, data->values, k));
    }
    sample->floor = NOISE_FLOOR * median_score(nonzeros, sample->sizes);
    return true;
}

/* The root mean square of the residuals that are within OUTLIER_LEVELS times it: the fixed point
 * that is reached from the level which their median suggests. Many outliers of middling size would
 * raise it until they all counted as noise, so it may exceed that level only a little. */
double noise_sample_level(const NoiseSample *sample, Index rank) {
    Shape shape = sample->data->shape;
    Index parts = shape_parts(shape);
    for (Index k = 0; k < sample->count; k++)
        sample->sizes[k].score =
            scalar_modulus(parts, scalar_at(parts, sample->data->values, sample->positions[k]) -
                                      scalar_at(parts, sample->fit, k));
    double count = (double)sample->count;
    double parameters = degrees_of_freedom(shape, rank) * count / (double)sample->observed;
    double noise = NORMAL_PER_MEDIAN * median_score(sample->count, sample->sizes) *
                   sqrt(count / free_residuals(count, parameters));
    double most = ABOVE_MEDIAN_LEVEL * noise, before = INFINITY;
    for (int round = 0; round < NOISE_ROUNDS && noise != before; round++) {
        double inliers = 0, squares = 0, cut = OUTLIER_LEVELS * noise;
        for (const Ranked *r = sample->sizes; r < sample->sizes + sample->count; r++) {
            inliers += r->score <= cut;
            squares += r->score <= cut ? r->score * r->score : 0;
        }
        before = noise;
        noise = fmin(sqrt(squares / free_residuals(inliers, parameters)), most);
    }
    return fmax(noise, sample->floor);
}

bool noise_about(const Matrix *data, const Factors *factors, Arena *arena, double *noise) {
    Arena scratch = arena_create(arena->error);
    NoiseSample sample;
    bool sampled = noise_sample_create(data, &scratch, &sample);
    if (sampled) {
        factors_sample(factors, sample.count, sample.positions, sample.fit);
        *noise = noise_sample_level(&sample, factors->rank);
    }
    arena_free_scratch(&scratch, arena);
    return sampled;
}

bool noise_outliers(const Matrix *data, const Matrix *fit, double noise, Arena *arena,
                    Matrix *outliers) {
    Index parts = shape_parts(data->shape), count = 0;
    /* The first pass counts them. */
    for (int pass = 0; pass < 2; pass++) {
        if (pass == 1 && !matrix_create_sparse(data->shape, count, arena, outliers))
            return false;
        count = 0;
        for (Index k = 0; k < data->count; k++) {
            Scalar residual = scalar_at(parts, data->values, k) - scalar_at(parts, fit->values, k);
            if (!(scalar_modulus(parts, residual) > OUTLIER_LEVELS * noise))
                continue;
            if (pass == 1) {
                outliers->positions[count] = k;
                scalar_put(parts, residual, outliers->values, count);
            }
            count++;
        }
    }
    return true;
}
