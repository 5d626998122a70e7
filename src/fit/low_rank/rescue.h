/* A row that a robust fit has got wrong looks like a row of outliers, so the fit leaves it out and
 * never mends it. Such rows, and such columns, are fitted afresh against the subspace. */
#ifndef FALC_FIT_LOW_RANK_RESCUE_H
#define FALC_FIT_LOW_RANK_RESCUE_H

#include "linalg/matrix.h"

/* `fit` is the dense product of the factors, and a residual beyond `cut` is an outlier. A line of
 * the fit is replaced where that halves its outliers, and then *mended is set. */
bool rescue_lines(const Matrix *data, const Factors *factors, double cut, Arena *arena, Matrix *fit,
                  bool *mended);

#endif
