#include "linalg/sparse.h"

#include "base/vectorised.h"

bool sparse_create(const Matrix *matrix, Arena *arena, Sparse *sparse) {
    Shape shape = matrix->shape;
    Index *starts = ARENA_NEW(arena, Index, shape.cols + 1);
    int32_t *rows = ARENA_NEW(arena, int32_t, matrix->count);
    if (!starts || !rows)
        return false;
    Index k = 0;
    for (Index j = 0; j < shape.cols; j++) {
        for (; k < matrix->count && matrix_position(matrix, k) < (j + 1) * shape.rows; k++)
            rows[k] = (int32_t)(matrix_position(matrix, k) - j * shape.rows);
        starts[j + 1] = k;
    }
    *sparse = (Sparse){shape, starts, rows, matrix->values};
    return true;
}

/* y += S x */
static void scatter_columns(const Sparse *s, const double *restrict x, double *restrict y) {
    for (Index j = 0; j < s->shape.cols; j++)
        if (x[j] != 0)
            for (Index k = s->starts[j]; k < s->starts[j + 1]; k++)
                y[s->rows[k]] += s->values[k] * x[j];
}

/* y += S^T x */
static void gather_columns(const Sparse *s, const double *restrict x, double *restrict y) {
    for (Index j = 0; j < s->shape.cols; j++) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++)
            sum += s->values[k] * x[s->rows[k]];
        y[j] += sum;
    }
}

void sparse_add_left_product(const Sparse *s, Orientation of_s, Index cols, const double *x,
                             double *y) {
    for (Index j = 0; j < cols; j++)
        if (of_s == PLAIN)
            scatter_columns(s, x + j * s->shape.cols, y + j * s->shape.rows);
        else
            gather_columns(s, x + j * s->shape.rows, y + j * s->shape.cols);
}

VECTORISED static void combine_columns(const Sparse *s, Orientation of_s, Index rows,
                                       const double *restrict x, double *restrict y) {
    for (Index j = 0; j < s->shape.cols; j++)
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++) {
            Index from = of_s == PLAIN ? s->rows[k] : j, to = of_s == PLAIN ? j : s->rows[k];
            for (Index i = 0; i < rows; i++)
                y[i + to * rows] += s->values[k] * x[i + from * rows];
        }
}

void sparse_add_right_product(const Sparse *s, Orientation of_s, Index rows, const double *x,
                              double *y) {
    combine_columns(s, of_s, rows, x, y);
}
