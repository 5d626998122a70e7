/* The random parts of generated instances. */
#ifndef FALC_PROBLEM_PLANTED_H
#define FALC_PROBLEM_PLANTED_H

#include "base/random.h"
#include "linalg/matrix.h"

/* In [-bound, bound). */
static inline double random_within(Random *random, double bound) {
    return bound * (2 * random_uniform(random) - 1);
}

/* Adds to entry k a number that is spread evenly over the interval or the disc of that radius. */
void planted_add_within(double radius, Random *random, Matrix *matrix, Index k);

/* Standard normal entries: in either field, their mean square is 1. */
bool planted_gaussian(Shape shape, Random *random, Arena *arena, Matrix *matrix);

/* A sparse matrix of exactly `count` stored zeros, every such pattern being equally likely. The
 * time and memory grow with `count` only. */
bool planted_pattern(Shape shape, Index count, Random *random, Arena *arena, Matrix *pattern);

/* The decomposition of P Q^T, where P and Q are Gaussian with `rank` columns. */
bool planted_low_rank(Shape shape, Index rank, Random *random, Arena *arena, Factors *factors);

/* Adds to x the impulse response of a stable system, which dies down within `samples`. */
void planted_response(Index order, Index samples, Random *random, Matrix *x);

/* Adds Gaussian noise of that deviation, and returns its l2 norm. */
double planted_noise(double deviation, Random *random, Matrix *data);

#endif
