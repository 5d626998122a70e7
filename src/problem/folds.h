/* The key `folds` of a path. */
#ifndef FALC_PROBLEM_FOLDS_H
#define FALC_PROBLEM_FOLDS_H

#include "fit/path/folds.h"
#include "problem/builder.h"

/* What is cut: rows of A, or observed entries of M. */
typedef struct {
    const char *name; /* in the plural */
    Index count;
    /* Data may give a fold for each sample, or for each place of a larger array that has them at
     * `positions`, which is NULL if there is no such array. */
    Shape shape;
    const Index *positions;
    const char *list;      /* the key of triplets, whose lines data then follows; or NULL */
    const double *weights; /* one a sample; or NULL */
} Samples;

/* From a checked number of folds, or from data in which equal values make a fold. */
bool folds_read(Builder *builder, const cJSON *node, const Samples *samples, Folds *folds);

#endif
