/* P = I - Q Q^T, where Q is an orthonormal basis of the first few free columns of a lasso. */
#ifndef FALC_METHODS_LASSO_PROJECTION_H
#define FALC_METHODS_LASSO_PROJECTION_H

#include "model/lasso.h"

enum { MAX_PROJECTED = 32 };

typedef struct {
    Index rows, count;
    Index columns[MAX_PROJECTED]; /* of A */
    double *basis;                /* Q */
    double *coordinates;          /* A^T Q */
    bool *is_projected;           /* for each column of A */
} FreeProjection;

/* It passes over a column that has a sign, or depends on the earlier ones. */
bool projection_create(const Lasso *lasso, Arena *arena, FreeProjection *projection);

/* y = P y */
void projection_apply(const FreeProjection *projection, double *y);

#endif
