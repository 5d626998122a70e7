#include "linalg/blas.h"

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

void scale_columns(Shape shape, const double *a, const double *factors, double *out) {
    for (Index j = 0; j < shape.cols; j++)
        for (Index i = j * shape.rows; i < (j + 1) * shape.rows; i++)
            out[i] = a[i] * factors[j];
}

BlasInfo blas_info(void) {
    return (BlasInfo){openblas_get_config(), openblas_get_corename(), openblas_get_num_threads()};
}

void blas_set_threads(int threads) {
    openblas_set_num_threads(threads);
}
