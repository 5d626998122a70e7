/* Sparse components by count. Each in turn takes the support that a search finds best for what the
 * earlier ones leave of Sigma. On that support, whose covariance is C, the best loading v has
 *
 *     v v' = argmax <C, X> subject to |X|_* <= 1,
 *
 * and the sum of these convex problems is the model that is proved. The supports are not. */
#ifndef FALC_PROBLEM_TYPES_SPCA_COUNTED_H
#define FALC_PROBLEM_TYPES_SPCA_COUNTED_H

#include "problem/builder.h"

/* From the keys components and nonzeros. */
bool counted_build(Builder *builder, const Matrix *sigma);

#endif
