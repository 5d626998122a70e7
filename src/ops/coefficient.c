#include "ops/coefficient.h"

#include "base/random.h"
#include "base/vectorised.h"
#include "ops/shape.h"
#include "ops/span.h"

#include <math.h>

/* With one entry in this many stored, or in use, BLAS is faster than skipping the others. */
enum { DENSE_FROM_ONE_IN = 3 };

static const double ORTHONORMAL_TOLERANCE = 2e-14;

static Shape oriented(const Coefficient *a, Orientation of_a) {
    return of_a == PLAIN ? a->shape : transposed_shape(a->shape);
}

static bool is_identity(const Matrix *matrix) {
    Index n = matrix->shape.rows, ones = 0;
    if (matrix->shape.cols != n)
        return false;
    for (Index k = 0; k < matrix->count; k++) {
        bool on_diagonal = matrix_position(matrix, k) % (n + 1) == 0;
        const double *entry = matrix->values + k * shape_parts(matrix->shape);
        if (entry[0] != (on_diagonal ? 1 : 0) || (matrix->shape.is_complex && entry[1] != 0))
            return false;
        ones += on_diagonal;
    }
    return ones == n;
}

bool coefficient_create(const Matrix *matrix, Arena *arena, Coefficient *a) {
    *a = (Coefficient){.shape = matrix->shape, .is_identity = is_identity(matrix)};
    Index size = shape_size(matrix->shape);
    if (matrix->count < size / DENSE_FROM_ONE_IN)
        return sparse_create(matrix, arena, &a->sparse);
    a->dense = matrix_entries(matrix, size, arena);
    return a->dense != NULL;
}

/* Spares nearly every dense matrix two passes over its entries. */
static bool first_row_may_be_unit(const Coefficient *a, Orientation of_a) {
    if (!a->dense)
        return true;
    Index stride = of_a == PLAIN ? a->shape.rows : 1;
    double squares = 0;
    for (Index j = 0; j < oriented(a, of_a).cols; j++)
        squares += entry_square(shape_parts(a->shape), a->dense, j * stride);
    return fabs(squares - 1) < 1e-9;
}

bool coefficient_test_orthonormal(const Coefficient *a, Orientation of_a, Arena *arena,
                                  bool *orthonormal) {
    Shape shape = oriented(a, of_a);
    *orthonormal = shape.rows > 0 && shape.rows <= shape.cols && first_row_may_be_unit(a, of_a);
    if (!*orthonormal)
        return true;
    Index height = shape_column(shape);
    double *y = arena_doubles(arena, height + shape.cols * shape_parts(shape));
    if (!y)
        return false;
    double *x = y + height;
    random_normals(&(Random){1}, height, y);
    coefficient_add_left(a, of_a == PLAIN ? TRANSPOSED : PLAIN, 1, y, x);
    for (Index i = 0; i < height; i++)
        y[i] = -y[i];
    coefficient_add_left(a, of_a, 1, x, y);
    for (Index i = 0; i < height; i++)
        *orthonormal &= fabs(y[i]) <= ORTHONORMAL_TOLERANCE;
    arena_release(arena, y);
    return true;
}

VECTORISED static bool is_mostly_zero(Index count, const double *x) {
    Index nonzeros = 0;
    for (Index j = 0; j < count; j++)
        nonzeros += x[j] != 0;
    return nonzeros < count / DENSE_FROM_ONE_IN;
}

/* y += A x over the nonzeros of x, four columns to a pass over y. */
VECTORISED static void add_active_columns(Shape shape, const double *restrict a,
                                          const double *restrict x, double *restrict y) {
    const double *columns[4];
    double weights[4];
    int held = 0;
    for (Index j = 0; j < shape.cols; j++) {
        if (x[j] == 0)
            continue;
        columns[held] = a + j * shape.rows;
        weights[held++] = x[j];
        if (held < 4)
            continue;
        for (Index i = 0; i < shape.rows; i++)
            y[i] += weights[0] * columns[0][i] + weights[1] * columns[1][i] +
                    weights[2] * columns[2][i] + weights[3] * columns[3][i];
        held = 0;
    }
    for (int k = 0; k < held; k++)
        span_add(shape.rows, weights[k], columns[k], y);
}

static void add_active_complex_columns(Shape shape, const double *a, const double *x, double *y) {
    for (Index j = 0; j < shape.cols; j++)
        if (x[2 * j] != 0 || x[2 * j + 1] != 0)
            span_add_complex(shape.rows, x + 2 * j, PLAIN, a + j * shape_column(shape), y);
}

void coefficient_add_left(const Coefficient *a, Orientation of_a, Index cols, const double *x,
                          double *y) {
    Shape shape = oriented(a, of_a);
    if (!a->dense)
        sparse_add_left_product(&a->sparse, of_a, cols, x, y);
    else if (cols != 1)
        blas_gemm(of_a, PLAIN, shape_resized(shape, shape.rows, cols), shape.cols, 1, a->dense, x,
                  1, y);
    else if (of_a == TRANSPOSED || !is_mostly_zero(shape.cols * shape_parts(shape), x))
        blas_gemv(of_a, a->shape, 1, a->dense, x, 1, y);
    else if (shape.is_complex)
        add_active_complex_columns(shape, a->dense, x, y);
    else
        add_active_columns(shape, a->dense, x, y);
}

void coefficient_add_right(const Coefficient *a, Orientation of_a, Index rows, const double *x,
                           double *y) {
    Shape shape = oriented(a, of_a);
    if (a->dense)
        blas_gemm(PLAIN, of_a, shape_resized(shape, rows, shape.cols), shape.rows, 1, x, a->dense,
                  1, y);
    else
        sparse_add_right_product(&a->sparse, of_a, rows, x, y);
}
