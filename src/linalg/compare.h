/* Relative differences in the Frobenius norm: |a - reference| / |reference|, or |a| where the
 * reference is zero. None squares before it subtracts, so each is accurate down to rounding. */
#ifndef FALC_LINALG_COMPARE_H
#define FALC_LINALG_COMPARE_H

#include "linalg/matrix.h"

/* Either may be sparse. NaN equals NaN. Infinite if the shapes differ. */
double compare_matrices(const Matrix *a, const Matrix *reference);

/* Of a square matrix and its transpose, over the entries that it stores. */
double compare_with_transpose(const Matrix *a);

/* Never forms either matrix. The reference's columns need not be orthonormal. */
bool compare_factors(const Factors *a, const Factors *reference, Arena *arena, double *difference);

/* Forms a few columns at a time. */
bool compare_factors_with_matrix(const Factors *a, const Matrix *reference, Arena *arena,
                                 double *difference);

/* Of U^T U diag(sigma) and diag(sigma), plus the same for V. */
bool compare_with_orthonormal(const Factors *a, Arena *arena, double *difference);

/* For real matrices of one shape, which may be lazy and shared. *size is the reference's norm. */
bool compare_by_panels(const Matrix *a, const Matrix *reference, Arena *arena, double *error,
                       double *size);

#endif
