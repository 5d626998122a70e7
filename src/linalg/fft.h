/* Fourier and cosine transforms, and convolutions. Each object owns its work space, so one thread
 * at a time may use it. */
#ifndef FALC_LINALG_FFT_H
#define FALC_LINALG_FFT_H

#include "linalg/blas.h"

typedef struct Fourier Fourier;

/* Of a complex matrix: down its columns, across its rows, or both. */
Fourier *fourier_create(Shape shape, bool down, bool across, Arena *arena);

/* y = op(F) x + beta y, where F is the unitary DFT and beta is 0 or 1; y may be x. */
void fourier_apply(const Fourier *fourier, Orientation of_f, const double *x, double beta,
                   double *y);

/* The spectrum of a picture, in which whatever commutes with circular shifts is diagonal. Of a real
 * picture it has only the half that implies the rest. */
typedef struct Spectrum Spectrum;

Spectrum *spectrum_create(Shape picture, Arena *arena);

/* The complex values that it holds. Some are padding, which stays 0. */
Index spectrum_size(const Spectrum *spectrum);
double *spectrum_values(const Spectrum *spectrum);

/* The values become the plain, unscaled DFT of x. */
void spectrum_take(const Spectrum *spectrum, const double *x);

/* x becomes the picture that has the values, which are lost. */
void spectrum_give(const Spectrum *spectrum, double *x);

/* A transform for convolutions of many signals, each padded with zeros to a length that is quick.
 * Of a real signal the spectrum is the half that implies the rest. Unlike the other objects it has
 * no work space, so threads may share it. Its arrays must start at a cache line. */
typedef struct {
    Index length;           /* of a padded signal, in entries */
    Index spectrum_doubles; /* a whole number of cache lines, and room enough for a signal too */
    bool is_complex;
    void *forward, *inverse;
} PaddedFft;

bool padded_fft_create(Shape signal, Arena *arena, PaddedFft *fft);

/* Neither is scaled. The inverse overwrites the spectrum. */
void padded_fft_forward(const PaddedFft *fft, double *signal, double *spectrum);
void padded_fft_inverse(const PaddedFft *fft, double *spectrum, double *signal);

typedef struct Dct Dct;

Dct *dct_create(Index length, Arena *arena);

/* y += op(C) x, where C is the orthonormal DCT-II; its transpose is its inverse. */
void dct_add(const Dct *dct, Orientation of_c, const double *x, double *y);

typedef struct Convolution Convolution;

/* The full convolution of a matrix of shape `input` with a dense kernel of its field. */
Convolution *convolution_create(Shape input, const Matrix *kernel, Arena *arena);

/* y += op(K) x, where K convolves and its transpose correlates. */
void convolution_add(const Convolution *convolution, Orientation of_k, const double *x, double *y);

#endif
