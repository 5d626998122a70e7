/* The parts into which cross-validation cuts the samples. */
#ifndef FALC_FIT_PATH_FOLDS_H
#define FALC_FIT_PATH_FOLDS_H

#include "base/arena.h"

typedef struct {
    Index count; /* 0 without cross-validation */
    Index samples;
    Index *of_sample; /* the fold that holds it out, from 0 */
    Index *sizes;     /* of each fold */
    double *weights;  /* of each fold: the sum of its samples' */
    double total_weight;
} Folds;

/* Fills `of_sample` at random, so that the sizes differ by one at most. */
void folds_deal(Folds *folds, uint64_t seed);

/* Sets the fields after `of_sample`. Without `sample_weights`, each sample has the weight 1. */
bool folds_measure(Folds *folds, const double *sample_weights, Arena *arena);

/* The share of the weight that lies outside a fold. */
static inline double folds_training_share(const Folds *folds, Index fold) {
    return 1 - folds->weights[fold] / folds->total_weight;
}

#endif
