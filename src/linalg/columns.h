/* Least squares on a changing subset of a matrix's columns. Each column and its products with the
 * others are formed once. */
#ifndef FALC_LINALG_COLUMNS_H
#define FALC_LINALG_COLUMNS_H

#include "linalg/matrix.h"

typedef struct {
    Index rows, capacity;
    Index count, multiplied; /* columns held, and those of them that the Gram matrix covers */
    double *values, *gram;
    Index chosen_count;
    const Index *chosen;
    double *cholesky, *scratch;
} Columns;

bool columns_create(Index rows, Index capacity, Arena *arena, Columns *columns);

/* Room for the next column, for the caller to fill; NULL when there is none. */
double *columns_append(Columns *columns);

/* Makes B the columns in these places, which are borrowed. False if they are dependent. */
bool columns_choose(Columns *columns, Index count, const Index *places);

/* The x with B^T (B x - b) = -shift, for a shift that may be NULL; residual = B x - b. */
void columns_solve(const Columns *columns, const double *b, const double *shift, double *x,
                   double *residual);

#endif
