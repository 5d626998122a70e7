/* The prox of total variation along a line, exactly and in linear time:
 *     x = argmin sum (x_i - y_i)^2 / 2 + weight sum |x_{i+1} - x_i|
 * The multiplier u_i of a difference is the sum of x - y up to i; the last is 0. */
#ifndef FALC_PROX_VARIATION_H
#define FALC_PROX_VARIATION_H

#include "base/index.h"

enum { VARIATION_SCRATCH = 5 }; /* doubles for each entry */

/* For n >= 1, and arrays that do not overlap. */
void variation_prox(Index n, const double *y, double weight, double *scratch, double *x, double *u);

#endif
