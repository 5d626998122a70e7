/* The parts into which cross-validation cuts the data. */
#ifndef FALC_PROBLEM_PATH_FOLDS_H
#define FALC_PROBLEM_PATH_FOLDS_H

#include "problem/builder.h"

/* What is cut: rows of A, or observed entries of M. */
typedef struct {
    const char *name; /* in the plural */
    Index count;
    /* Data may give a fold for each sample, or for each place of a larger array that has them at
     * `positions`, which is NULL if there is no such array. */
    Shape shape;
    const Index *positions;
    const char *list; /* the key of triplets, whose lines data then follows; or NULL */
} Samples;

typedef struct {
    Index count; /* 0 without cross-validation */
    Index samples;
    Index *of_sample; /* the fold that holds it out, from 0 */
    Index *sizes;     /* of each fold */
} Folds;

/* From a checked number of folds, or from data in which equal values make a fold. */
bool folds_read(Builder *builder, const cJSON *node, const Samples *samples, Folds *folds);

/* The share of the samples that lie outside a fold. */
static inline double folds_training_share(const Folds *folds, Index fold) {
    return 1 - (double)folds->sizes[fold] / (double)folds->samples;
}

#endif
