/* An equality K x = c restated with orthonormal rows. A pivoted QR of K^T, with its columns scaled
 * to unit length, picks the independent rows; the others follow from them, or contradict them. */
#ifndef FALC_MODEL_LOWER_WHITENING_H
#define FALC_MODEL_LOWER_WHITENING_H

#include "model/model.h"

typedef struct {
    const Expr *expr;     /* Q^T x */
    const double *offset; /* what it must equal */
    /* A multiplier of the original rows with K^T y = 0 and <c, y> < 0, or NULL if they agree. */
    const double *contradiction;
    Index rows, rank;
    Index *order;     /* the independent rows come first */
    double *lengths;  /* of the original rows */
    double *triangle; /* [R11 R12]: rank x rows */
    double *scratch;
    Matrix basis;
} Whitening;

const Whitening *whitening_create(const Model *model, const Expr *expr, const double *offset,
                                  Arena *arena);

/* The multiplier of the original rows that has the same K^T y as a whitened one. */
void whitening_restore(const Whitening *whitening, const double *whitened, double *original);

/* The other way. */
void whitening_reduce(const Whitening *whitening, const double *original, double *whitened);

#endif
