/* What is taken out of a matrix before it is completed:
 *
 *     M(i, j) = row offset(i) + column offset(j) + column scale(j) Z(i, j) */
#ifndef FALC_SPEC_TYPES_COMPLETION_OFFSETS_H
#define FALC_SPEC_TYPES_COMPLETION_OFFSETS_H

#include "linalg/matrix.h"

/* With none of them, Z is M. */
typedef struct {
    bool mean, rows, columns; /* the last two imply the first */
    bool standardize;
} Centering;

typedef struct {
    double mean;            /* the offset of a column that is never observed */
    double *rows, *columns; /* NULL without centring; the columns' hold the mean */
    double *scales;         /* NULL unless standardised */
} Offsets;

/* To the entries that a sparse matrix stores. *centred has Z on the same positions. */
bool offsets_fit(const Matrix *observed, Centering centering, Arena *arena, Offsets *offsets,
                 Matrix *centred);

/* From Z to M. The row or the column may be NONE, for one that M lacks, where Z is 0. */
static inline double offsets_restore(const Offsets *offsets, Index row, Index column, double z) {
    if (!offsets->rows)
        return z;
    double level = row == NONE ? 0 : offsets->rows[row];
    if (column == NONE)
        return level + offsets->mean;
    return level + offsets->columns[column] + (offsets->scales ? offsets->scales[column] : 1) * z;
}

#endif
