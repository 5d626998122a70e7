/* The level and the spread of numbers among which some may be wild. */
#ifndef FALC_FIT_LOW_RANK_SPREAD_H
#define FALC_FIT_LOW_RANK_SPREAD_H

#include "base/ranking.h"
#include "linalg/matrix.h"

/* The standard deviation of a normal variable over its median absolute deviation. */
#define NORMAL_PER_MEDIAN 1.4826

/* Of the scores, which it reorders; 0 if there are none. */
double median_score(Index count, Ranked *items);

/* Column j of a matrix is offsets[j] + scales[j] x (its standardised column). */
typedef struct {
    double *offsets; /* in the matrix's field */
    double *scales;
} ColumnUnits;

/* For a dense matrix with NaN in its gaps. An offset is the column's median. A scale is
 * NORMAL_PER_MEDIAN times its median deviation; where that is 0, the standard deviation; else 1. */
bool column_units_find(const Matrix *data, Arena *arena, ColumnUnits *units);

/* In place. The second also takes a sparse matrix, and with NULL offsets it only scales. */
void column_units_remove(ColumnUnits units, Matrix *matrix);
void column_units_restore(ColumnUnits units, Matrix *matrix);

typedef struct {
    Index narrowest, widest;
    double ratio; /* of their spreads; 1 if no two columns vary */
} SpreadRange;

/* Finds the two columns from a few rows, and measures those two whole. The matrix is dense with
 * NaN in its gaps, or sparse and stores what is observed. */
bool column_spread_range(const Matrix *data, Arena *arena, SpreadRange *range);

#endif
