/* The BLAS calls we use, on column-major matrices without padding. Empty matrices are fine.
 * Where a call takes a shape, all its matrices are in that shape's field, and ^T conjugates. */
#ifndef FALC_LINALG_BLAS_H
#define FALC_LINALG_BLAS_H

#include "linalg/matrix.h"

typedef enum { PLAIN, TRANSPOSED } Orientation;

/* C = alpha op(A) op(B) + beta C, where C has `shape` and the product runs over `inner`. */
void blas_gemm(Orientation of_a, Orientation of_b, Shape shape, Index inner, double alpha,
               const double *a, const double *b, double beta, double *c);

/* y = alpha op(A) x + beta y, where A has `shape`. */
void blas_gemv(Orientation of_a, Shape shape, double alpha, const double *a, const double *x,
               double beta, double *y);

/* The upper triangle of A^T A (TRANSPOSED) or A A^T (PLAIN), where A has `shape`. */
void blas_gram(Orientation first, Shape shape, const double *a, double *gram);

/* C = S B, where S = S^T is given by its upper triangle, and B has `shape`. */
void blas_symm(Shape shape, const double *s, const double *b, double *c);

/* B = op(R)^-1 B, where R is real, n x n and upper triangular, and B is n x cols. */
void blas_solve_triangular(Orientation of_r, Index n, Index cols, const double *r, double *b);

/* x = (R^T R)^-1 x */
void cholesky_solve(Index n, const double *r, double *x);

/* out = A^T, where A has `shape`. */
void transpose(Shape shape, const double *a, double *out);

/* out = A diag(factors), for real factors; out may be A. */
void scale_columns(Shape shape, const double *a, const double *factors, double *out);

typedef struct {
    const char *configuration, *kernel;
    int threads;
} BlasInfo;

BlasInfo blas_info(void);

/* About how long a large product of so many flops takes. The speed is measured once, when a product
 * that would take more than a few milliseconds is first asked about; before that the answer is 0.
 */
double blas_seconds(double flops);

/* Whether such a product would end before the deadline, which is 0 for none. */
bool blas_can_finish(double flops, double deadline);

/* The threads of BLAS and of our own passes. */
void blas_set_threads(int threads);

#endif
