#include "linalg/lapack.h"

#include "linalg/blas.h"
#include "linalg/vector.h"

#include <lapacke.h>
#include <math.h>

enum { BLOCK = 64 }; /* at least LAPACK's block size, so that its blocked code has room */

/* OpenBLAS 0.3.21's zgemv reads one entry past its vector. If that is a row that ends in a matrix's
 * last column, the entry lies a column beyond the matrix, and perhaps in no page. */
static Index overreach(Shape shape) {
    return shape.is_complex ? shape_column(shape) : 0;
}

/* The scratch of one call. LAPACK's own size queries overflow silently, so we count in doubles. */
typedef struct {
    double entries; /* of the matrix's field */
    double reals;   /* which only the complex routines take */
    Index integers;
} Demand;

typedef struct {
    void *entries;
    double *reals;
    int *integers;
    int entry_count, real_count, integer_count;
} Work;

static bool reserve_work(Workspace *workspace, Shape shape, Demand demand, Work *work) {
    if (!shape.is_complex)
        demand.reals = 0;
    if (fmax(demand.entries, demand.reals) > INT32_MAX) {
        workspace->arena->exhausted = true;
        return fail_input(workspace->arena->error,
                          "a matrix is too large for LAPACK's 32-bit workspace: the limit for a "
                          "full decomposition is about 23000 on the shorter side");
    }
    Index doubles = (Index)demand.entries * shape_parts(shape);
    double *values = workspace_reserve(workspace, &workspace->work, doubles + (Index)demand.reals);
    void *integers = workspace_reserve(workspace, &workspace->integers, demand.integers);
    if (!values || !integers)
        return false;
    *work = (Work){values,
                   values + doubles,
                   integers,
                   (int)demand.entries,
                   (int)demand.reals,
                   (int)demand.integers};
    return true;
}

/* Infinity passes LAPACK's own test, and can make it loop for ever. */
static bool all_finite(Index count, const double *a) {
    return isfinite(vector_abs_sum(count, a));
}

static bool is_real_symmetric(Shape shape, const double *a) {
    if (shape.is_complex || shape.rows != shape.cols)
        return false;
    for (Index j = 0; j < shape.cols; j++)
        for (Index i = 0; i < j; i++)
            if (a[i + j * shape.rows] != a[j + i * shape.rows])
                return false;
    return true;
}

/* The magnitudes of the eigenvalues, at under half the cost. They descend from both ends. */
static bool symmetric_singular_values(Workspace *workspace, Index n, const double *a,
                                      double *sigma) {
    double *copy = workspace_reserve(workspace, &workspace->copy, n * n + n);
    if (!copy)
        return false;
    vector_copy(n * n, a, copy);
    double *low = copy + n * n, *high = low + n - 1;
    if (!lapack_eigen(workspace, (Shape){n, n}, copy, low, false))
        return false;
    for (Index k = 0; k < n; k++)
        sigma[k] = fabs(*high >= -*low ? *high-- : *low++);
    return true;
}

typedef struct {
    char job;
    int m, n, side;
    void *a, *u, *vt;
    double *sigma;
} Svd;

static int svd_by_division(Shape shape, Svd s, Work w) {
    if (shape.is_complex)
        return LAPACKE_zgesdd_work(LAPACK_COL_MAJOR, s.job, s.m, s.n, s.a, s.m, s.sigma, s.u, s.m,
                                   s.vt, s.side, w.entries, w.entry_count, w.reals, w.integers);
    return LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, s.job, s.m, s.n, s.a, s.m, s.sigma, s.u, s.m, s.vt,
                               s.side, w.entries, w.entry_count, w.integers);
}

static int svd_by_qr(Shape shape, Svd s, Work w) {
    if (shape.is_complex)
        return LAPACKE_zgesvd_work(LAPACK_COL_MAJOR, s.job, s.job, s.m, s.n, s.a, s.m, s.sigma, s.u,
                                   s.m, s.vt, s.side, w.entries, w.entry_count, w.reals);
    return LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, s.job, s.job, s.m, s.n, s.a, s.m, s.sigma, s.u,
                               s.m, s.vt, s.side, w.entries, w.entry_count);
}

static Demand svd_demand(Shape shape, bool want_vectors) {
    double side = (double)shape_short_side(shape);
    double length = (double)index_max(shape.rows, shape.cols);
    double squares = !want_vectors ? 0 : shape.is_complex ? 1 : 4;
    return (Demand){.entries = (squares * side + 4 * BLOCK) * side + length + 1024,
                    .reals = (7 + (want_vectors ? fmax(5 * side, 2 * (side + length)) : 0)) * side,
                    .integers = 4 * shape_short_side(shape)};
}

bool lapack_svd(Workspace *workspace, Shape shape, const double *a, double *u, double *sigma,
                double *v) {
    Index size = shape_doubles(shape), side = shape_short_side(shape);
    if (side == 0)
        return true;
    if (!u && is_real_symmetric(shape, a))
        return symmetric_singular_values(workspace, side, a, sigma);
    Work work;
    if (!reserve_work(workspace, shape, svd_demand(shape, u), &work) || !all_finite(size, a))
        return false;
    Shape of_vt = shape_resized(shape, u ? side : 0, shape.cols);
    double *copy = workspace_reserve(workspace, &workspace->copy,
                                     size + shape_doubles(of_vt) + overreach(shape));
    if (!copy)
        return false;

    Svd svd = {u ? 'S' : 'N', (int)shape.rows, (int)shape.cols, (int)side, copy, u, copy + size,
               sigma};
    vector_copy(size, a, copy);
    int info = svd_by_division(shape, svd, work);
    if (info > 0) { /* divide and conquer can fail where the slower QR iteration succeeds */
        vector_copy(size, a, copy);
        info = svd_by_qr(shape, svd, work);
    }
    transpose(of_vt, svd.vt, v);
    return info == 0;
}

/* The rows of the lower triangle end short of the last column, and so need no overreach. */
static void mirror_upper(Index n, double *a) {
    for (Index j = 0; j < n; j++)
        for (Index i = j + 1; i < n; i++) {
            a[2 * (i + j * n)] = a[2 * (j + i * n)];
            a[2 * (i + j * n) + 1] = -a[2 * (j + i * n) + 1];
        }
}

bool lapack_eigen(Workspace *workspace, Shape square, double *a, double *values,
                  bool want_vectors) {
    int n = (int)square.rows;
    if (n == 0)
        return true;
    double doubles = (want_vectors ? 2.0 * n * n : 0) + 2.0 * BLOCK * (n + 40.0);
    Work w;
    if (!reserve_work(workspace, square, (Demand){doubles, doubles, 5 * square.rows + 3}, &w))
        return false;
    for (Index j = 0; j < n; j++)
        if (!all_finite((j + 1) * shape_parts(square), a + j * shape_column(square)))
            return false;
    char job = want_vectors ? 'V' : 'N';
    if (square.is_complex) {
        mirror_upper(n, a);
        return LAPACKE_zheevd_work(LAPACK_COL_MAJOR, job, 'L', n, (void *)a, n, values, w.entries,
                                   w.entry_count, w.reals, w.real_count, w.integers,
                                   w.integer_count) == 0;
    }
    return LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, job, 'U', n, a, n, values, w.entries,
                               w.entry_count, w.integers, w.integer_count) == 0;
}

bool lapack_hermitian_cholesky(Shape square, double *a) {
    int n = (int)square.rows;
    if (n == 0)
        return true;
    int info = square.is_complex ? LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'U', n, (void *)a, n)
                                 : LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, a, n);
    /* OpenBLAS takes a NaN pivot for positive; any NaN reaches the last one. */
    return info == 0 && isfinite(a[shape_doubles(square) - shape_parts(square)]);
}

bool lapack_invert_triangular(Shape square, double *r) {
    int n = (int)square.rows;
    if (n == 0)
        return true;
    if (square.is_complex)
        return LAPACKE_ztrtri_work(LAPACK_COL_MAJOR, 'U', 'N', n, (void *)r, n) == 0;
    return LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', n, r, n) == 0;
}

static bool reserve_qr(Workspace *workspace, Shape shape, Work *work) {
    Demand demand = {(BLOCK + 3.0) * (double)(shape.cols + BLOCK), .integers = shape.cols};
    return reserve_work(workspace, shape, demand, work) &&
           workspace_reserve(workspace, &workspace->reflectors, shape.cols * shape_parts(shape));
}

/* Unpacks Householder's compact form. */
static bool split_qr(Shape shape, void *reflectors, Work w, double *a, double *r) {
    int m = (int)shape.rows, k = (int)shape_short_side(shape);
    Index parts = shape_parts(shape), height = k * parts;
    for (Index j = 0; j < shape.cols; j++)
        for (Index i = 0; i < height; i++)
            r[i + j * height] = i < (j + 1) * parts ? a[i + j * shape_column(shape)] : 0;
    if (shape.is_complex)
        return LAPACKE_zungqr_work(LAPACK_COL_MAJOR, m, k, k, (void *)a, m, reflectors, w.entries,
                                   w.entry_count) == 0;
    return LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, m, k, k, a, m, reflectors, w.entries,
                               w.entry_count) == 0;
}

bool lapack_qr(Workspace *workspace, Shape shape, double *a, double *r) {
    Work w;
    if (!reserve_qr(workspace, shape, &w))
        return false;
    int m = (int)shape.rows, n = (int)shape.cols;
    void *reflectors = workspace->reflectors.values;
    int info = shape.is_complex ? LAPACKE_zgeqrf_work(LAPACK_COL_MAJOR, m, n, (void *)a, m,
                                                      reflectors, w.entries, w.entry_count)
                                : LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, m, n, a, m, reflectors,
                                                      w.entries, w.entry_count);
    return info == 0 && split_qr(shape, reflectors, w, a, r);
}

bool lapack_pivoted_qr(Workspace *workspace, Shape shape, double *a, double *r, Index *order) {
    Work w;
    if (!reserve_qr(workspace, shape, &w))
        return false;
    double *reflectors = workspace->reflectors.values;
    for (Index j = 0; j < shape.cols; j++)
        w.integers[j] = 0;
    if (LAPACKE_dgeqp3_work(LAPACK_COL_MAJOR, (int)shape.rows, (int)shape.cols, a, (int)shape.rows,
                            w.integers, reflectors, w.entries, w.entry_count) != 0)
        return false;
    for (Index j = 0; j < shape.cols; j++)
        order[j] = w.integers[j] - 1;
    return split_qr(shape, reflectors, w, a, r);
}
