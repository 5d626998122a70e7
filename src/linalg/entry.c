#include "linalg/entry.h"

const double *matrix_find(const Matrix *matrix, Index position) {
    static const double ZERO[2];
    Index parts = shape_parts(matrix->shape);
    if (!matrix->positions)
        return matrix->values + position * parts;
    Index low = 0, high = matrix->count;
    while (low < high) {
        Index middle = (low + high) / 2;
        if (matrix->positions[middle] < position)
            low = middle + 1;
        else
            high = middle;
    }
    bool stored = low < matrix->count && matrix->positions[low] == position;
    return stored ? matrix->values + low * parts : ZERO;
}

double matrix_entry(const Matrix *matrix, Index position) {
    return *matrix_find(matrix, position);
}

bool matrix_make_dense(Matrix *matrix, Arena *arena) {
    Matrix sparse = *matrix;
    if (!sparse.positions)
        return true;
    if (!matrix_create(sparse.shape, arena, matrix))
        return false;
    for (Index k = 0; k < sparse.count; k++)
        entry_copy(shape_parts(sparse.shape), sparse.values, k, matrix->values,
                   sparse.positions[k]);
    return true;
}
