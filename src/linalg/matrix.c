#include "linalg/matrix.h"

#include "linalg/blas.h"
#include "linalg/vector.h"

bool matrix_create(Shape shape, Arena *arena, Matrix *matrix) {
    *matrix = matrix_view(shape, arena_doubles(arena, shape_doubles(shape)));
    return matrix->values != NULL;
}

bool matrix_create_sparse(Shape shape, Index count, Arena *arena, Matrix *matrix) {
    *matrix = (Matrix){.shape = shape,
                       .count = count,
                       .values = arena_doubles(arena, count * shape_parts(shape)),
                       .positions = ARENA_NEW(arena, Index, count)};
    return matrix->values && matrix->positions;
}

bool matrix_make_complex(Matrix *matrix, Arena *arena) {
    if (matrix->shape.is_complex)
        return true;
    double *values = arena_doubles(arena, 2 * matrix->count);
    if (!values)
        return false;
    for (Index k = 0; k < matrix->count; k++)
        values[2 * k] = matrix->values[k];
    matrix->values = values;
    matrix->shape.is_complex = true;
    return true;
}

bool matrix_borrow_complex(const Matrix **matrix, Arena *arena) {
    if (!*matrix || matrix_is_complex(*matrix))
        return true;
    Matrix *copy = ARENA_NEW(arena, Matrix, 1);
    if (!copy)
        return false;
    *copy = **matrix;
    *matrix = copy;
    return matrix_make_complex(copy, arena);
}

bool matrix_part(const Matrix *matrix, Index part, Arena *arena, Matrix *out) {
    double *values = arena_doubles(arena, matrix->count);
    for (Index k = 0; values && k < matrix->count; k++)
        values[k] = matrix->values[2 * k + part];
    *out = (Matrix){
        {matrix->shape.rows, matrix->shape.cols}, matrix->count, values, matrix->positions};
    return values != NULL;
}

const double *matrix_entries(const Matrix *matrix, Index size, Arena *arena) {
    if (!matrix->positions && matrix->count == size)
        return matrix->values;
    Index parts = shape_parts(matrix->shape);
    double *entries = arena_doubles(arena, size * parts);
    if (!entries)
        return NULL;
    if (shape_size(matrix->shape) == 1 && matrix->count == 1)
        for (Index i = 0; i < size; i++)
            entry_copy(parts, matrix->values, 0, entries, i);
    else
        for (Index k = 0; k < matrix->count; k++)
            entry_copy(parts, matrix->values, k, entries, matrix_position(matrix, k));
    return entries;
}

bool factors_create(Shape shape, Index rank, Arena *arena, Factors *factors) {
    *factors = (Factors){.shape = shape,
                         .rank = rank,
                         .u = arena_doubles(arena, shape.rows * rank * shape_parts(shape)),
                         .sigma = arena_doubles(arena, rank),
                         .v = arena_doubles(arena, shape.cols * rank * shape_parts(shape))};
    return factors->u && factors->sigma && factors->v;
}

bool factors_copy(const Factors *factors, Arena *arena, Factors *copy) {
    Factors from = *factors;
    if (!factors_create(from.shape, from.rank, arena, copy))
        return false;
    vector_copy(shape_doubles(factors_left(&from)), from.u, copy->u);
    vector_copy(from.rank, from.sigma, copy->sigma);
    vector_copy(shape_doubles(factors_right(&from)), from.v, copy->v);
    return true;
}

bool factors_expand(const Factors *factors, Arena *arena, Matrix *out) {
    Shape right = factors_right(factors);
    double *scaled = arena_doubles(arena, shape_doubles(right));
    if (!scaled || !matrix_create(factors->shape, arena, out))
        return false;
    scale_columns(right, factors->v, factors->sigma, scaled);
    blas_gemm(PLAIN, TRANSPOSED, factors->shape, factors->rank, 1, factors->u, scaled, 0,
              out->values);
    arena_release(arena, scaled);
    return true;
}

void factors_sample(const Factors *factors, Index count, const Index *positions, double *values) {
    Index rows = factors->shape.rows, cols = factors->shape.cols;
    Index parts = shape_parts(factors->shape);
    for (Index k = 0; k < count; k++) {
        const double *u = factors->u + positions[k] % rows * parts;
        const double *v = factors->v + positions[k] / rows * parts;
        double entry[2] = {0};
        for (Index r = 0; r < factors->rank; r++, u += rows * parts, v += cols * parts) {
            entry[0] += u[0] * factors->sigma[r] * v[0];
            if (parts == 2) {
                entry[0] += u[1] * factors->sigma[r] * v[1];
                entry[1] += (u[1] * v[0] - u[0] * v[1]) * factors->sigma[r];
            }
        }
        entry_copy(parts, entry, 0, values, k);
    }
}
