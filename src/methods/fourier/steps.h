/* Relaxed primal-dual steps in a metric that is diagonal by frequency. A sum of squares whose K^T K
 * is circulant is minimised exactly; every other atom has its own multiplier w and stiffness s.
 *
 *     w+ = the multiplier of K x - c + w / s
 *     x+ = argmin squares(x') + <K^T (2 w+ - w), x'> + ||x' - x||_M^2 / 2,    M = sum s symbol
 *
 * Where M = sum s K^T K, this is Douglas-Rachford splitting. A step takes two transforms. */
#ifndef FALC_METHODS_FOURIER_STEPS_H
#define FALC_METHODS_FOURIER_STEPS_H

#include "methods/fourier/harmonics.h"

typedef struct {
    double *w, *earlier; /* NULL for an exact square; the second as it was when last retuned */
    double stiffness;
} Spring;

typedef struct {
    const Harmonics *harmonics;
    Spring *springs;            /* one for each channel */
    double *x, *sum;            /* the second is scratch */
    double *spectrum, *earlier; /* of x */
    double *pull;               /* of the exact squares' data, by frequency */
    double *keep, *gain;        /* M / (M + H) and 1 / (M + H), for the squares' Hessian H */
    double *proximal;           /* scratch, as large as any atom with a spring */
} Steps;

/* `start` may be NULL. */
bool steps_create(const Harmonics *harmonics, const Point *start, Arena *arena, Steps *steps);

/* Only a step that is not relaxed leaves a point that is worth judging. */
void steps_take(Steps *steps, bool relaxed);

/* Sets each stiffness so that K x and w / s move about equally far. That of a term of the
 * objective is multiplied by no more than `most`. */
void steps_retune(Steps *steps, double most);

#endif
