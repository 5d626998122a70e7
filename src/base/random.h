/* Seeded random numbers (SplitMix64): the same sequence on every machine. */
#ifndef FALC_BASE_RANDOM_H
#define FALC_BASE_RANDOM_H

#include "base/index.h"

typedef struct {
    uint64_t state; /* starts as the seed */
} Random;

uint64_t random_bits(Random *random);

/* In [0, 1). */
double random_uniform(Random *random);

/* In 0 .. bound - 1. */
Index random_below(Random *random, Index bound);

/* Fills `values` with standard normal numbers. */
void random_normals(Random *random, Index count, double *values);

#endif
