/* The level of the noise about a low-rank fit, in a dense matrix that also has outliers, and NaN in
 * its gaps. */
#ifndef FALC_FIT_LOW_RANK_NOISE_H
#define FALC_FIT_LOW_RANK_NOISE_H

#include "base/ranking.h"
#include "fit/low_rank/refit.h"

/* A fixed sample of the observed entries. */
typedef struct {
    const Matrix *data;
    Index observed, count;
    Index *positions;
    double *fit; /* at those positions, for the caller to set */
    Ranked *sizes;
    double floor; /* the least level: exact data are fitted down to it */
} NoiseSample;

bool noise_sample_create(const Matrix *data, Arena *arena, NoiseSample *sample);

/* About a fit of that rank. It is above 0 unless the data are 0. */
double noise_sample_level(const NoiseSample *sample, Index rank);

/* The same about these factors. */
bool noise_about(const Matrix *data, const Factors *factors, Arena *arena, double *noise);

/* The sparse matrix of data - fit, where that exceeds OUTLIER_LEVELS times the noise. */
bool noise_outliers(const Matrix *data, const Matrix *fit, double noise, Arena *arena,
                    Matrix *outliers);

/* Of so many residuals, those that the fit's parameters leave free. */
static inline double free_residuals(double count, double parameters) {
    return fmax(count - parameters, (1 - MOST_PARAMETERS) * count);
}

#endif
