#include "linalg/triangular.h"

#include "linalg/blas.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { BLOCK = 32 }; /* reflectors that are applied at once */

bool triangular_factor(Workspace *workspace, Shape shape, double *a) {
    int m = (int)shape.rows, n = (int)shape.cols, block = (int)index_min(BLOCK, n);
    Index size = block * shape.cols;
    double *work = workspace_reserve(workspace, &workspace->work, 2 * size);
    if (!work ||
        LAPACKE_dgeqrt_work(LAPACK_COL_MAJOR, m, n, block, a, m, work, block, work + size) != 0)
        return false;
    for (Index j = 1; j < n; j++)
        memmove(a + j * n, a + j * m, (size_t)(j + 1) * sizeof *a);
    return true;
}

void triangular_divide(Shape shape, const double *r, double *x) {
    int m = (int)shape.rows, n = (int)shape.cols;
    if (m == 1)
        blas_solve_triangular(TRANSPOSED, n, 1, r, x);
    else if (m > 1)
        cblas_dtrsm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, m, n, 1, r,
                    n, x, m);
}
