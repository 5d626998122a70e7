/* Least squares on rows that come one at a time. Only the triangle of a QR factorisation is kept,
 * so the memory does not grow with the rows. Real data only. */
#ifndef FALC_LINALG_TALL_QR_H
#define FALC_LINALG_TALL_QR_H

#include "linalg/matrix.h"

typedef struct {
    Index unknowns;
    double *r;     /* of [A b], for the rows absorbed so far */
    double *panel; /* the rows that wait */
    Index waiting;
    double *reflectors, *work;
} TallQr;

bool tall_qr_create(Index unknowns, Arena *arena, TallQr *qr);

/* Adds the equation row . x = value. */
void tall_qr_add(TallQr *qr, const double *row, double value);

/* The x of least residual; among several, the least once the columns of A have one length.
 * It uses the factorisation up. */
bool tall_qr_solve(TallQr *qr, Arena *arena, double *x);

#endif
