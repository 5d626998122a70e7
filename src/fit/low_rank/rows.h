/* Rows of a completed matrix, its own or new ones: filled, or ranked. */
#ifndef FALC_FIT_LOW_RANK_ROWS_H
#define FALC_FIT_LOW_RANK_ROWS_H

#include "fit/low_rank/offsets.h"

typedef struct {
    Factors factors; /* of Z, or of its refit */
    Offsets offsets;
    Clip clip;
} FittedCompletion;

/* Rows are held as columns here, so that the entries of one lie together. */
typedef struct {
    const FittedCompletion *fit;
    Matrix entries;             /* sparse: those observed, in the user's units */
    Matrix basis, coefficients; /* whose product is Z in these rows */
    Offsets offsets;
} CompletedRows;

/* The plain transpose of a sparse matrix, with column j moved to row places[j] of `length`, or
 * dropped for NONE. NULL places keep the order. */
bool entries_transposed(const Matrix *given, const Index *places, Index length, Arena *arena,
                        Matrix *entries);

/* In both, `entries` is transposed so. New rows are fitted by ridge regression: at the fit's
 * `shrinkage`, or if the `noise` of a refit is given and not NaN, as rows that are like the fit's.
 */
bool completed_rows_own(const FittedCompletion *fit, const Matrix *entries, Arena *arena,
                        CompletedRows *rows);
bool completed_rows_new(const FittedCompletion *fit, const Matrix *entries, double shrinkage,
                        double noise, Arena *arena, CompletedRows *rows);

/* The observed entries, and estimates in the gaps: a row of the matrix for each. */
bool completed_rows_fill(const CompletedRows *rows, Arena *arena, Matrix *filled);

typedef struct {
    Index *rows, *columns;
    Matrix values; /* a column */
} TopEntries;

/* Of each real row, the `wanted` highest estimates that are not observed, highest first. They are
 * ranked before they are clipped. */
bool completed_rows_top(const CompletedRows *rows, Index wanted, Arena *arena, TopEntries *top);

#endif
