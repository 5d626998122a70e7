#include "linalg/entry.h"

#include "linalg/lazy.h"

Index matrix_first_from(const Matrix *matrix, Index position) {
    Index low = 0, high = matrix->count;
    while (low < high) {
        Index middle = (low + high) / 2;
        if (matrix->positions[middle] < position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const double *matrix_find(const Matrix *matrix, Index position) {
    static const double ZERO[2];
    Index parts = shape_parts(matrix->shape);
    if (!matrix->positions)
        return matrix->values + position * parts;
    Index low = matrix_first_from(matrix, position);
    bool stored = low < matrix->count && matrix->positions[low] == position;
    return stored ? matrix->values + low * parts : ZERO;
}

double matrix_entry(const Matrix *matrix, Index position) {
    return *matrix_find(matrix, position);
}

bool matrix_make_dense(Matrix *matrix, Arena *arena) {
    Matrix sparse = *matrix;
    if (!sparse.positions && !sparse.lazy)
        return true;
    if (!matrix_create(sparse.shape, arena, matrix))
        return false;
    if (sparse.lazy)
        return matrix_read(&sparse, window_of_all(sparse.shape), 0, matrix->values) ||
               matrix_fail_to_read(&sparse, arena->error);
    for (Index k = 0; k < sparse.count; k++)
        entry_copy(shape_parts(sparse.shape), sparse.values, k, matrix->values,
                   sparse.positions[k]);
    return true;
}
