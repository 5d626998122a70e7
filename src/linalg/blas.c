#include "linalg/blas.h"

#include "base/machine.h"
#include "base/parallel.h"

#include <cblas.h>
#include <math.h>

/* A real number as the complex routines take it. */
#define SCALAR(x) ((const double[]){x, 0})

/* The real routines read CblasConjTrans as CblasTrans. */
static enum CBLAS_TRANSPOSE flag(Orientation orientation) {
    return orientation == TRANSPOSED ? CblasConjTrans : CblasNoTrans;
}

static int leading(Index rows) {
    return (int)index_max(rows, 1);
}

void blas_gemm(Orientation of_a, Orientation of_b, Shape shape, Index inner, double alpha,
               const double *a, const double *b, double beta, double *c) {
    int m = (int)shape.rows, n = (int)shape.cols, k = (int)inner;
    int lda = leading(of_a == PLAIN ? m : k), ldb = leading(of_b == PLAIN ? k : n);
    if (shape.is_complex)
        cblas_zgemm(CblasColMajor, flag(of_a), flag(of_b), m, n, k, SCALAR(alpha), a, lda, b, ldb,
                    SCALAR(beta), c, leading(m));
    else
        cblas_dgemm(CblasColMajor, flag(of_a), flag(of_b), m, n, k, alpha, a, lda, b, ldb, beta, c,
                    leading(m));
}

void blas_gemv(Orientation of_a, Shape shape, double alpha, const double *a, const double *x,
               double beta, double *y) {
    int m = (int)shape.rows, n = (int)shape.cols;
    if (shape.is_complex)
        cblas_zgemv(CblasColMajor, flag(of_a), m, n, SCALAR(alpha), a, leading(m), x, 1,
                    SCALAR(beta), y, 1);
    else
        cblas_dgemv(CblasColMajor, flag(of_a), m, n, alpha, a, leading(m), x, 1, beta, y, 1);
}

void blas_gram(Orientation first, Shape shape, const double *a, double *gram) {
    int n = (int)(first == TRANSPOSED ? shape.cols : shape.rows);
    int k = (int)(first == TRANSPOSED ? shape.rows : shape.cols), lda = leading(shape.rows);
    if (shape.is_complex)
        cblas_zherk(CblasColMajor, CblasUpper, flag(first), n, k, 1, a, lda, 0, gram, leading(n));
    else
        cblas_dsyrk(CblasColMajor, CblasUpper, flag(first), n, k, 1, a, lda, 0, gram, leading(n));
}

void blas_symm(Shape shape, const double *s, const double *b, double *c) {
    int m = (int)shape.rows, n = (int)shape.cols, ld = leading(m);
    if (shape.is_complex)
        cblas_zhemm(CblasColMajor, CblasLeft, CblasUpper, m, n, SCALAR(1), s, ld, b, ld, SCALAR(0),
                    c, ld);
    else
        cblas_dsymm(CblasColMajor, CblasLeft, CblasUpper, m, n, 1, s, ld, b, ld, 0, c, ld);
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
    int m = (int)shape.rows, n = (int)shape.cols;
    if (shape_size(shape) == 0)
        return;
    if (shape.is_complex)
        cblas_zomatcopy(CblasColMajor, CblasConjTrans, m, n, SCALAR(1), a, m, out, n);
    else
        cblas_domatcopy(CblasColMajor, CblasTrans, m, n, 1, a, m, out, n);
}

void scale_columns(Shape shape, const double *a, const double *factors, double *out) {
    Index height = shape_column(shape);
    for (Index j = 0; j < shape.cols; j++)
        for (Index i = j * height; i < (j + 1) * height; i++)
            out[i] = a[i] * factors[j];
}

BlasInfo blas_info(void) {
    return (BlasInfo){openblas_get_config(), openblas_get_corename(), openblas_get_num_threads()};
}

/* The best of a few products, which are too small to be shared among threads. */
static double measure_flops_a_second(void) {
    enum { ORDER = 48, TRIALS = 20 };
    double a[ORDER * ORDER] = {0}, c[ORDER * ORDER], least = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        double started = clock_seconds();
        blas_gemm(PLAIN, PLAIN, (Shape){ORDER, ORDER}, ORDER, 1, a, a, 0, c);
        least = fmin(least, clock_seconds() - started);
    }
    return 2.0 * ORDER * ORDER * ORDER / least;
}

double blas_seconds(double flops) {
    static const double NEGLIGIBLE = 1e8;
    static _Atomic double speed;
    if (flops <= NEGLIGIBLE)
        return 0;
    if (speed == 0)
        speed = measure_flops_a_second();
    return flops / speed / sqrt(openblas_get_num_threads());
}

bool blas_can_finish(double flops, double deadline) {
    return deadline == 0 || ends_in_time(blas_seconds(flops), deadline);
}

/* OpenBLAS lends its threads by this call, which its header does not declare. Threads of our own
 * would have to share the cores with those, since they spin between products. */
__attribute__((weak)) int gotoblas_pthread(int threads, void (*work)(void *), void *argument,
                                           int stride);

static void run_on_blas_threads(int threads, void (*work)(void *), void *argument) {
    gotoblas_pthread(threads, work, argument, 0);
}

/* Solves that run side by side all ask for one thread, and must then write nothing. */
void blas_set_threads(int threads) {
    static int last;
    if (threads == last)
        return;
    last = threads;
    openblas_set_num_threads(threads);
    bool lends = gotoblas_pthread && openblas_get_parallel() == OPENBLAS_THREAD;
    parallel_set_team((Team){lends ? openblas_get_num_threads() : 1, run_on_blas_threads});
}
