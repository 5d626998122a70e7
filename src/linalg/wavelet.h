/* Daubechies' periodic wavelet transforms. Each level replaces the leading block by its smooth half
 * and then its detail, along every side that is longer than 1. An object owns its work space, so
 * one thread at a time may use it. */
#ifndef FALC_LINALG_WAVELET_H
#define FALC_LINALG_WAVELET_H

#include "linalg/blas.h"
#include "linalg/daubechies.h"

typedef struct Wavelet Wavelet;

/* Those sides must be multiples of 2^levels. */
Wavelet *wavelet_create(Shape shape, int moments, int levels, Arena *arena);

/* x = op(W) x; the transpose is the inverse. */
void wavelet_transform(const Wavelet *wavelet, Orientation of_w, double *x);

#endif
