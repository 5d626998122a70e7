/* Sums of products in twice the working precision (Ogita, Rump and Oishi's Dot2). A number is held
 * as high + low, where `low` collects the rounding errors of `high`. */
#ifndef FALC_LINALG_TWOFOLD_H
#define FALC_LINALG_TWOFOLD_H

#include "base/index.h"

#include <math.h>

/* An array of such numbers. */
typedef struct {
    double *high, *low;
} Twofold;

/* high + low += a (Knuth's TwoSum) */
static inline void twofold_add(double a, double *high, double *low) {
    double sum = *high + a, taken = sum - *high;
    *low += (*high - (sum - taken)) + (a - taken);
    *high = sum;
}

/* high + low += a b. The product is an fma too, lest the compiler fuse it with the sum. */
static inline void twofold_add_product(double a, double b, double *high, double *low) {
    double product = fma(a, b, 0);
    *low += fma(a, b, -product);
    twofold_add(product, high, low);
}

/* high + low += <a, b> */
void twofold_add_dot(Index n, const double *a, const double *b, double *high, double *low);

/* sum += factor a */
void twofold_add_multiple(Index n, double factor, const double *a, Twofold sum);

#endif
