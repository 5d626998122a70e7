#include "linalg/matrix.h"

#include "linalg/blas.h"
#include "linalg/vector.h"

bool matrix_create(Shape shape, Arena *arena, Matrix *matrix) {
    *matrix = matrix_view(shape, arena_doubles(arena, shape_size(shape)));
    return matrix->values != NULL;
}

bool matrix_create_sparse(Shape shape, Index count, Arena *arena, Matrix *matrix) {
    *matrix = (Matrix){.shape = shape,
                       .count = count,
                       .values = arena_doubles(arena, count),
                       .positions = ARENA_NEW(arena, Index, count)};
    return matrix->values && matrix->positions;
}

const double *matrix_entries(const Matrix *matrix, Index size, Arena *arena) {
    if (!matrix->positions && matrix->count == size)
        return matrix->values;
    double *entries = arena_doubles(arena, size);
    if (!entries)
        return NULL;
    if (shape_size(matrix->shape) == 1 && matrix->count == 1)
        for (Index i = 0; i < size; i++)
            entries[i] = matrix->values[0];
    else
        for (Index k = 0; k < matrix->count; k++)
            entries[matrix_position(matrix, k)] = matrix->values[k];
    return entries;
}

bool factors_create(Shape shape, Index rank, Arena *arena, Factors *factors) {
    *factors = (Factors){.shape = shape,
                         .rank = rank,
                         .u = arena_doubles(arena, shape.rows * rank),
                         .sigma = arena_doubles(arena, rank),
                         .v = arena_doubles(arena, shape.cols * rank)};
    return factors->u && factors->sigma && factors->v;
}

bool factors_copy(const Factors *factors, Arena *arena, Factors *copy) {
    Factors from = *factors;
    if (!factors_create(from.shape, from.rank, arena, copy))
        return false;
    vector_copy(from.shape.rows * from.rank, from.u, copy->u);
    vector_copy(from.rank, from.sigma, copy->sigma);
    vector_copy(from.shape.cols * from.rank, from.v, copy->v);
    return true;
}

bool factors_expand(const Factors *factors, Arena *arena, Matrix *out) {
    Index rows = factors->shape.rows, cols = factors->shape.cols, rank = factors->rank;
    double *scaled = arena_doubles(arena, rank * cols);
    if (!scaled || !matrix_create(factors->shape, arena, out))
        return false;
    scale_columns((Shape){cols, rank}, factors->v, factors->sigma, scaled);
    blas_gemm(PLAIN, TRANSPOSED, (Shape){rows, cols}, rank, 1, factors->u, scaled, 0, out->values);
    arena_release(arena, scaled);
    return true;
}

void factors_sample(const Factors *factors, Index count, const Index *positions, double *values) {
    Index rows = factors->shape.rows, cols = factors->shape.cols;
    for (Index k = 0; k < count; k++) {
        const double *u = factors->u + positions[k] % rows, *v = factors->v + positions[k] / rows;
        double entry = 0;
        for (Index r = 0; r < factors->rank; r++)
            entry += u[r * rows] * factors->sigma[r] * v[r * cols];
        values[k] = entry;
    }
}
