#include "linalg/blas.h"

#include "base/parallel.h"

#include <cblas.h>

static enum CBLAS_TRANSPOSE flag(Orientation orientation) {
    return orientation == TRANSPOSED ? CblasTrans : CblasNoTrans;
}

static int leading(Index rows) {
    return (int)index_max(rows, 1);
}

void blas_gemm(Orientation of_a, Orientation of_b, Shape shape, Index inner, double alpha,
               const double *a, const double *b, double beta, double *c) {
    cblas_dgemm(CblasColMajor, flag(of_a), flag(of_b), (int)shape.rows, (int)shape.cols, (int)inner,
                alpha, a, leading(of_a == PLAIN ? shape.rows : inner), b,
                leading(of_b == PLAIN ? inner : shape.cols), beta, c, leading(shape.rows));
}

void blas_gemv(Orientation of_a, Shape shape, double alpha, const double *a, const double *x,
               double beta, double *y) {
    cblas_dgemv(CblasColMajor, flag(of_a), (int)shape.rows, (int)shape.cols, alpha, a,
                leading(shape.rows), x, 1, beta, y, 1);
}

void blas_gram(Orientation first, Shape shape, const double *a, double *gram) {
    Index n = first == TRANSPOSED ? shape.cols : shape.rows;
    Index inner = first == TRANSPOSED ? shape.rows : shape.cols;
    cblas_dsyrk(CblasColMajor, CblasUpper, flag(first), (int)n, (int)inner, 1, a,
                leading(shape.rows), 0, gram, leading(n));
}

void blas_symm(Index n, Index cols, const double *s, const double *b, double *c) {
    cblas_dsymm(CblasColMajor, CblasLeft, CblasUpper, (int)n, (int)cols, 1, s, leading(n), b,
                leading(n), 0, c, leading(n));
}

void blas_solve_triangular(Orientation of_r, Index n, Index cols, const double *r, double *b) {
    if (cols == 1)
        cblas_dtrsv(CblasColMajor, CblasUpper, flag(of_r), CblasNonUnit, (int)n, r, leading(n), b,
                    1);
    else
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, flag(of_r), CblasNonUnit, (int)n,
                    (int)cols, 1, r, leading(n), b, leading(n));
}

void cholesky_solve(Index n, const double *r, double *x) {
    blas_solve_triangular(TRANSPOSED, n, 1, r, x);
    blas_solve_triangular(PLAIN, n, 1, r, x);
}

void transpose(Shape shape, const double *a, double *out) {
    if (shape_size(shape) > 0)
        cblas_domatcopy(CblasColMajor, CblasTrans, (int)shape.rows, (int)shape.cols, 1, a,
                        (int)shape.rows, out, (int)shape.cols);
}

void scale_columns(Shape shape, const double *a, const double *factors, double *out) {
    for (Index j = 0; j < shape.cols; j++)
        for (Index i = j * shape.rows; i < (j + 1) * shape.rows; i++)
            out[i] = a[i] * factors[j];
}

BlasInfo blas_info(void) {
    return (BlasInfo){openblas_get_config(), openblas_get_corename(), openblas_get_num_threads()};
}

/* OpenBLAS lends its threads by this call, which its header does not declare. Threads of our own
 * would have to share the cores with those, since they spin between products. */
__attribute__((weak)) int gotoblas_pthread(int threads, void (*work)(void *), void *argument,
                                           int stride);

static void run_on_blas_threads(int threads, void (*work)(void *), void *argument) {
    gotoblas_pthread(threads, work, argument, 0);
}

void blas_set_threads(int threads) {
    openblas_set_num_threads(threads);
    bool lends = gotoblas_pthread && openblas_get_parallel() == OPENBLAS_THREAD;
    parallel_set_team((Team){lends ? openblas_get_num_threads() : 1, run_on_blas_threads});
}
