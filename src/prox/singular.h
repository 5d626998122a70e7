/* What the nuclear and the spectral norm share: each is the other's dual, and each prox is a
 * shrinkage of singular values. */
#ifndef FALC_PROX_SINGULAR_H
#define FALC_PROX_SINGULAR_H

#include "prox/function.h"

bool singular_prepare(Function *f);

/* out = v with its singular values lowered by `threshold`. */
void singular_shrink(const Function *f, const double *v, double threshold, double *out);

/* out = v with them lowered until they sum to `mass` at most. */
void singular_shrink_to_mass(const Function *f, const double *v, double mass, double *out);

/* Of the last shrinkage: the sum of what was left, and the largest value that was taken away. */
double singular_last_mass(const Function *f);
double singular_last_cut(const Function *f);

/* As if the last shrinkage had been the other function's. */
void singular_take_hint(const Function *f, const Function *from);

/* Room for one matrix. */
double *singular_spare(const Function *f);

double singular_sum(const Function *f, const double *x);

/* The first singular value, to rounding. */
double singular_max(const Function *f, const double *x);

/* A bound on it within the context's accuracy; quick if y is aligned with the last shrinkage. */
double singular_max_bound(const Function *f, const double *y);

/* An estimate of it from below, which also starts the next shrinkage warm. */
double singular_max_estimate(const Function *f, const double *y);

/* shrinker_trim; y is left alone on failure. */
void singular_trim(const Function *f, Trim trim, double *y);

/* The SVD of x without its negligible values; quick if x is the last shrinkage. */
bool singular_factors(const Function *f, const double *x, Arena *arena, Factors *factors);

#endif
