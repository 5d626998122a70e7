/* The magnitudes of an argument's entries, in either field. */
#ifndef FALC_PROX_MAGNITUDES_H
#define FALC_PROX_MAGNITUDES_H

#include "linalg/scalar.h"
#include "prox/function.h"

#include <float.h>

/* A complex entry keeps its phase. */
static inline Scalar clamp_scalar(Clamp c, Index parts, Scalar v) {
    if (parts == 1)
        return clamp_apply(c, creal(v));
    double modulus = greater(scalar_modulus(2, v), DBL_MIN);
    return clamp_apply(c, modulus) / modulus * v;
}

/* Whether the clamp of a function must go by entries, and not by doubles. */
static inline bool clamp_takes_moduli(Clamp c, Shape shape) {
    return shape.is_complex && (c.dead > 0 || c.cap < INFINITY);
}

/* Makes the function's state the room that `magnitudes` needs. */
bool magnitudes_prepare(Function *f);

/* One number an entry, whose absolute value is the magnitude; valid until the next call. */
const double *magnitudes(const Function *f, const double *x);

double magnitudes_sum(const Function *f, const double *x);
double magnitudes_max(const Function *f, const double *x);

/* Lowers each magnitude by level x its scale, or to `level`. The scales may be NULL. */
void magnitudes_shrink(Shape shape, const double *v, double level, const double *scales,
                       double *out);
void magnitudes_clip(Shape shape, const double *v, double level, double *out);

#endif
