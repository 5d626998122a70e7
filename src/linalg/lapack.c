#include "linalg/lapack.h"

#include "linalg/blas.h"
#include "linalg/vector.h"

#include <lapacke.h>
#include <math.h>

enum { BLOCK = 64 }; /* at least LAPACK's block size, so that its blocked code has room */

/* LAPACK's own size queries overflow silently, so we size its scratch in doubles. */
static bool reserve_work(Workspace *workspace, double reals, Index integers) {
    if (reals > INT32_MAX) {
        workspace->arena->exhausted = true;
        return fail_input(workspace->arena->error,
                          "a matrix is too large for LAPACK's 32-bit workspace: the limit for a "
                          "full decomposition is about 23000 on the shorter side");
    }
    return workspace_reserve(workspace, &workspace->work, (Index)reals) &&
           workspace_reserve(workspace, &workspace->integers, integers);
}

static int work_size(const Workspace *workspace) {
    return (int)index_min(workspace->work.capacity, INT32_MAX);
}

static int *integers(const Workspace *workspace) {
    return (int *)(void *)workspace->integers.values;
}

/* Infinity passes LAPACK's own test, and can make it loop for ever. */
static bool all_finite(Index count, const double *a) {
    return isfinite(vector_abs_sum(count, a));
}

static bool is_symmetric(Shape shape, const double *a) {
    for (Index j = 0; shape.rows == shape.cols && j < shape.cols; j++)
        for (Index i = 0; i < j; i++)
            if (a[i + j * shape.rows] != a[j + i * shape.rows])
                return false;
    return shape.rows == shape.cols;
}

/* The magnitudes of the eigenvalues, at under half the cost. They descend from both ends. */
static bool symmetric_singular_values(Workspace *workspace, Index n, const double *a,
                                      double *sigma) {
    double *copy = workspace_reserve(workspace, &workspace->copy, n * n + n);
    if (!copy)
        return false;
    vector_copy(n * n, a, copy);
    double *low = copy + n * n, *high = low + n - 1;
    if (!lapack_eigen(workspace, n, copy, low, false))
        return false;
    for (Index k = 0; k < n; k++)
        sigma[k] = fabs(*high >= -*low ? *high-- : *low++);
    return true;
}

bool lapack_svd(Workspace *workspace, Shape shape, const double *a, double *u, double *sigma,
                double *v) {
    Index size = shape_size(shape), side = shape_short_side(shape);
    if (side == 0)
        return true;
    if (!u && is_symmetric(shape, a))
        return symmetric_singular_values(workspace, side, a, sigma);
    double reals = (u ? 4.0 * (double)side * (double)side : 0) + 4.0 * BLOCK * (double)side +
                   (double)index_max(shape.rows, shape.cols) + 1024;
    if (!reserve_work(workspace, reals, 4 * side) || !all_finite(size, a))
        return false;
    double *copy =
        workspace_reserve(workspace, &workspace->copy, size + (u ? side * shape.cols : 0));
    if (!copy)
        return false;

    int m = (int)shape.rows, n = (int)shape.cols;
    char job = u ? 'S' : 'N';
    double *vt = copy + size;
    vector_copy(size, a, copy);
    int info =
        LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, job, m, n, copy, m, sigma, u, m, vt, (int)side,
                            workspace->work.values, work_size(workspace), integers(workspace));
    if (info > 0) { /* divide and conquer can fail where the slower QR iteration succeeds */
        vector_copy(size, a, copy);
        info = LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, job, job, m, n, copy, m, sigma, u, m, vt,
                                   (int)side, workspace->work.values, work_size(workspace));
    }
    if (u)
        transpose((Shape){side, shape.cols}, vt, v);
    return info == 0;
}

bool lapack_eigen(Workspace *workspace, Index n, double *a, double *values, bool want_vectors) {
    if (n == 0)
        return true;
    double reals =
        (want_vectors ? 2.0 * (double)n * (double)n : 0) + 2.0 * BLOCK * (double)(n + 40);
    if (!reserve_work(workspace, reals, 5 * n + 3))
        return false;
    for (Index j = 0; j < n; j++)
        if (!all_finite(j + 1, a + j * n))
            return false;
    return LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, want_vectors ? 'V' : 'N', 'U', (int)n, a, (int)n,
                               values, workspace->work.values, work_size(workspace),
                               integers(workspace), (int)(5 * n + 3)) == 0;
}

bool lapack_cholesky(Index n, double *a) {
    /* OpenBLAS takes a NaN pivot for positive; any NaN reaches the last one. */
    return n == 0 || (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (int)n, a, (int)n) == 0 &&
                      isfinite(a[n * n - 1]));
}

bool lapack_invert_triangular(Index n, double *r) {
    return n == 0 || LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', (int)n, r, (int)n) == 0;
}

static bool reserve_qr(Workspace *workspace, Shape shape) {
    return reserve_work(workspace, (BLOCK + 3.0) * (double)(shape.cols + BLOCK), shape.cols) &&
           workspace_reserve(workspace, &workspace->reflectors, shape.cols);
}

/* Unpacks Householder's compact form. */
static bool split_qr(Workspace *workspace, Shape shape, double *a, double *r) {
    Index k = shape_short_side(shape);
    for (Index j = 0; j < shape.cols; j++)
        for (Index i = 0; i < k; i++)
            r[i + j * k] = i <= j ? a[i + j * shape.rows] : 0;
    return LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, (int)shape.rows, (int)k, (int)k, a,
                               (int)shape.rows, workspace->reflectors.values,
                               workspace->work.values, work_size(workspace)) == 0;
}

bool lapack_qr(Workspace *workspace, Shape shape, double *a, double *r) {
    return reserve_qr(workspace, shape) &&
           LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, (int)shape.rows, (int)shape.cols, a,
                               (int)shape.rows, workspace->reflectors.values,
                               workspace->work.values, work_size(workspace)) == 0 &&
           split_qr(workspace, shape, a, r);
}

bool lapack_pivoted_qr(Workspace *workspace, Shape shape, double *a, double *r, Index *order) {
    if (!reserve_qr(workspace, shape))
        return false;
    int *pivots = integers(workspace);
    for (Index j = 0; j < shape.cols; j++)
        pivots[j] = 0;
    if (LAPACKE_dgeqp3_work(LAPACK_COL_MAJOR, (int)shape.rows, (int)shape.cols, a, (int)shape.rows,
                            pivots, workspace->reflectors.values, workspace->work.values,
                            work_size(workspace)) != 0)
        return false;
    for (Index j = 0; j < shape.cols; j++)
        order[j] = pivots[j] - 1;
    return split_qr(workspace, shape, a, r);
}
