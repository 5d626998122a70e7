/* An entry as a number, for loops that are written once for both fields. Where `parts` is the
 * constant 1, nothing is left of the imaginary part. */
#ifndef FALC_LINALG_SCALAR_H
#define FALC_LINALG_SCALAR_H

#include "base/index.h"

#include <complex.h>
#include <math.h>

#undef complex /* the word stays free for names */

typedef double _Complex Scalar;

/* For the loop that takes `parts`, so that each of its callers gets a copy with its constant. */
#define FOR_EACH_FIELD static inline __attribute__((always_inline))

static inline Scalar scalar_at(Index parts, const double *x, Index k) {
    return __builtin_complex(x[k * parts], parts == 2 ? x[2 * k + 1] : 0);
}

static inline void scalar_put(Index parts, Scalar value, double *x, Index k) {
    x[k * parts] = creal(value);
    if (parts == 2)
        x[2 * k + 1] = cimag(value);
}

/* The real inner product. */
static inline double scalar_dot(Index parts, Scalar a, Scalar b) {
    return parts == 2 ? creal(a) * creal(b) + cimag(a) * cimag(b) : creal(a) * creal(b);
}

static inline double scalar_modulus(Index parts, Scalar a) {
    return parts == 2 ? sqrt(scalar_dot(2, a, a)) : fabs(creal(a));
}

#endif
