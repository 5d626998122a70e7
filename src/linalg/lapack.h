/* The LAPACK calls we use, on column-major matrices without padding. Each returns false when
 * memory ran out (the arena then says so), the input is not finite, or LAPACK gave up.
 * A shape gives the field of a call's matrices; singular values and eigenvalues are real. */
#ifndef FALC_LINALG_LAPACK_H
#define FALC_LINALG_LAPACK_H

#include "base/buffer.h"
#include "linalg/matrix.h"

/* Scratch that is reused from call to call. Starts zeroed but for the arena. */
typedef struct {
    Arena *arena;
    double deadline; /* on clock_seconds, for work that has a cheaper way; or 0 */
    Buffer work, integers, copy, reflectors;
} Workspace;

static inline double *workspace_reserve(Workspace *workspace, Buffer *buffer, Index count) {
    return buffer_reserve(buffer, count, workspace->arena);
}

/* The thin SVD A = U diag(sigma) V^T. With u and v NULL, the values alone. */
bool lapack_svd(Workspace *workspace, Shape shape, const double *a, double *u, double *sigma,
                double *v);

/* The eigenvalues, ascending, of A = A^T, given by its upper triangle. It is
 * overwritten: with the eigenvectors, if they are wanted. */
bool lapack_eigen(Workspace *workspace, Shape square, double *a, double *values, bool want_vectors);

/* A = R^T R in the upper triangle; false unless A is positive definite. */
bool lapack_hermitian_cholesky(Shape square, double *a);

static inline bool lapack_cholesky(Index n, double *a) {
    return lapack_hermitian_cholesky((Shape){n, n}, a);
}

/* Inverts an upper triangle in place. */
bool lapack_invert_triangular(Shape square, double *r);

/* A = Q R for a tall A, which Q replaces; R is square, with zeros below its diagonal. */
bool lapack_qr(Workspace *workspace, Shape shape, double *a, double *r);

/* For a real A: A P = Q R with |R_ii| descending, for k = min(rows, cols): Q replaces the first k
 * columns of A, R is k x cols, and column j of A P is column order[j] of A. */
bool lapack_pivoted_qr(Workspace *workspace, Shape shape, double *a, double *r, Index *order);

#endif
