#include "linalg/twofold.h"

#include "base/vectorised.h"

enum { LANES = 16 }; /* independent sums, which fill the vector units */

VECTORISED static void add_lanes(Index n, const double *restrict a, const double *restrict b,
                                 double *restrict high, double *restrict low) {
    for (Index i = 0; i < n; i += LANES)
#pragma omp simd
        for (Index k = 0; k < LANES; k++)
            twofold_add_product(a[i + k], b[i + k], &high[k], &low[k]);
}

void twofold_add_dot(Index n, const double *a, const double *b, double *high, double *low) {
    Index whole = n - n % LANES;
    double highs[LANES] = {0}, lows[LANES] = {0};
    add_lanes(whole, a, b, highs, lows);
    for (Index k = 0; whole > 0 && k < LANES; k++) {
        twofold_add(highs[k], high, low);
        *low += lows[k];
    }
    for (Index i = whole; i < n; i++)
        twofold_add_product(a[i], b[i], high, low);
}

VECTORISED static void add_multiple(Index n, double factor, const double *restrict a,
                                    double *restrict high, double *restrict low) {
#pragma omp simd
    for (Index i = 0; i < n; i++)
        twofold_add_product(factor, a[i], &high[i], &low[i]);
}

void twofold_add_multiple(Index n, double factor, const double *a, Twofold sum) {
    add_multiple(n, factor, a, sum.high, sum.low);
}
