/* What is taken out of a matrix before it is completed:
 *
 *     M(i, j) = row offset(i) + column offset(j) + column scale(j) Z(i, j) */
#ifndef FALC_FIT_LOW_RANK_OFFSETS_H
#define FALC_FIT_LOW_RANK_OFFSETS_H

#include "linalg/matrix.h"
#include "linalg/scalar.h"

/* With none of them, Z is M. */
typedef struct {
    bool mean, rows, columns; /* the last two imply the first */
    bool standardize;
} Centering;

typedef struct {
    Index parts;            /* of an offset, which is in the field of X */
    Scalar mean;            /* the offset of a column that is never observed */
    double *rows, *columns; /* NULL without centring; the columns' hold the mean */
    double *scales;         /* NULL unless standardised */
} Offsets;

/* To the entries that a sparse matrix stores. *centred has Z on the same positions. */
bool offsets_fit(const Matrix *observed, Shape of_x, Centering centering, Arena *arena,
                 Offsets *offsets, Matrix *centred);

/* The same for new rows, beside the columns' offsets of a fit that had `fitted_rows`. Here the rows
 * are the columns of a sparse matrix. They get offsets only if the fit's rows did. */
bool offsets_fit_new_rows(const Offsets *fit, Index fitted_rows, const Matrix *rows, Arena *arena,
                          Offsets *offsets, Matrix *centred);

/* From Z to M. The row or the column may be NONE, for one that M lacks, where Z is 0. */
static inline Scalar offsets_restore(const Offsets *offsets, Index row, Index column, Scalar z) {
    if (!offsets->rows)
        return z;
    Scalar level = row == NONE ? 0 : scalar_at(offsets->parts, offsets->rows, row);
    if (column == NONE)
        return level + offsets->mean;
    return level + scalar_at(offsets->parts, offsets->columns, column) +
           (offsets->scales ? offsets->scales[column] : 1) * z;
}

/* The range of every estimate; infinite where there is no limit. */
typedef struct {
    double lower, upper;
} Clip;

/* Only a real matrix has limits. */
void clip_entries(Clip clip, Matrix *matrix);

#endif
