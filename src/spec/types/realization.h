/* A state-space system from a Hankel matrix of its impulse response, by Kung's method. */
#ifndef FALC_SPEC_TYPES_REALIZATION_H
#define FALC_SPEC_TYPES_REALIZATION_H

#include "linalg/matrix.h"

/* Sample k of its response, from 1, is C A^(k-1) B. */
typedef struct {
    Matrix a, b, c;
} Realization;

/* The number of singular values before the widest gap, as a ratio; at most `largest`. */
Index realization_order(const Matrix *sigma, Index largest);

/* `order` leaves one block row of the matrix to spare. */
bool realization_create(const Matrix *hankel, Shape block, Index order, Arena *arena,
                        Realization *system);

/* The relative difference of the responses, which no change of basis alters; infinite if the
 * shapes differ. */
bool realization_compare(const Realization *system, const Realization *reference, Arena *arena,
                         double *difference);

#endif
