/* Daubechies' orthonormal low-pass filters, of least phase. */
#ifndef FALC_LINALG_DAUBECHIES_H
#define FALC_LINALG_DAUBECHIES_H

enum { MAX_MOMENTS = 10 };

/* The 2 x moments taps of the wavelet with so many vanishing moments; 1 gives Haar's. */
void daubechies_filter(int moments, double *taps);

#endif
