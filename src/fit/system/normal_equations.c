#include "fit/system/normal_equations.h"

#include "linalg/blas.h"
#include "linalg/lapack.h"
#include "linalg/vector.h"

#include <math.h>

void copy_part(Shape of_whole, const double *whole, Index row, Index col, Shape shape,
               double *part) {
    for (Index j = 0; j < shape.cols; j++)
        vector_copy(shape_column(shape),
                    whole + (row + (col + j) * of_whole.rows) * shape_parts(shape),
                    part + j * shape_column(shape));
}

/* R^-1, where R^T R is G damped as much as it needs to have a factor; 0 if no damping helps. A
 * column of zeros gets a 1 on the diagonal. */
static void invert_factor(Shape square, const double *gram, double damping, double *r) {
    Index n = square.rows, parts = shape_parts(square);
    for (int attempt = 0; attempt < 4; attempt++, damping *= 100) {
        vector_fill(shape_doubles(square), 0, r);
        for (Index j = 0; j < n; j++) {
            vector_copy(j * parts, gram + j * n * parts, r + j * n * parts);
            double diagonal = gram[j * (n + 1) * parts];
            r[j * (n + 1) * parts] = diagonal <= 0 ? 1 : (1 + damping) * diagonal;
        }
        if (lapack_hermitian_cholesky(square, r) && lapack_invert_triangular(square, r))
            return;
    }
    vector_fill(shape_doubles(square), 0, r);
}

bool normal_equations_solve(const double *gram, double damping, Arena *arena, Matrix *x) {
    Shape square = shape_square(x->shape, x->shape.rows);
    double *inverse = arena_doubles(arena, shape_doubles(square) + matrix_doubles(x));
    if (!inverse)
        return false;
    double *half = inverse + shape_doubles(square);
    invert_factor(square, gram, damping, inverse);
    blas_gemm(TRANSPOSED, PLAIN, x->shape, square.rows, 1, inverse, x->values, 0, half);
    blas_gemm(PLAIN, PLAIN, x->shape, square.rows, 1, inverse, half, 0, x->values);
    if (!isfinite(vector_abs_sum(matrix_doubles(x), x->values)))
        vector_fill(matrix_doubles(x), 0, x->values);
    arena_release(arena, inverse);
    return true;
}

/* x = G11^-1 G12, where x is as high as G11 and as wide as G12. */
static bool eliminate(const Matrix *gram, double damping, Arena *arena, Matrix *x) {
    Shape square = shape_square(x->shape, x->shape.rows);
    double *leading = arena_doubles(arena, shape_doubles(square));
    if (!leading)
        return false;
    copy_part(gram->shape, gram->values, 0, 0, square, leading);
    copy_part(gram->shape, gram->values, 0, square.cols, x->shape, x->values);
    bool solved = normal_equations_solve(leading, damping, arena, x);
    arena_release(arena, leading);
    return solved;
}

bool normal_equations_fit(const Matrix *gram, double damping, Arena *arena, double *x) {
    Matrix column = matrix_view(shape_resized(gram->shape, gram->shape.rows - 1, 1), x);
    return eliminate(gram, damping, arena, &column);
}

/* G22 - G12^T G11^-1 G12 */
bool normal_equations_reduce(const Matrix *gram, Arena *arena, Matrix *reduced) {
    Index kept = reduced->shape.rows, first = gram->shape.rows - kept;
    Shape cross = shape_resized(gram->shape, first, kept);
    double *g12 = arena_doubles(arena, 2 * shape_doubles(cross) + matrix_doubles(reduced));
    if (!g12)
        return false;
    Matrix solved = matrix_view(cross, g12 + shape_doubles(cross));
    double *g22 = solved.values + shape_doubles(cross);
    if (!eliminate(gram, LEAST_DAMPING, arena, &solved))
        return false;
    copy_part(gram->shape, gram->values, 0, first, cross, g12);
    copy_part(gram->shape, gram->values, first, first, reduced->shape, g22);
    blas_gemm(TRANSPOSED, PLAIN, reduced->shape, first, -1, g12, solved.values, 1, g22);
    vector_combine(matrix_doubles(reduced), 1, reduced->values, 1, g22, reduced->values);
    arena_release(arena, g12);
    return true;
}
