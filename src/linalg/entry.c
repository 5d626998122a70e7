#include "linalg/entry.h"

double matrix_entry(const Matrix *matrix, Index position) {
    if (!matrix->positions)
        return matrix->values[position];
    Index low = 0, high = matrix->count;
    while (low < high) {
        Index middle = (low + high) / 2;
        if (matrix->positions[middle] < position)
            low = middle + 1;
        else
            high = middle;
    }
    return low < matrix->count && matrix->positions[low] == position ? matrix->values[low] : 0;
}

bool matrix_make_dense(Matrix *matrix, Arena *arena) {
    Matrix sparse = *matrix;
    if (!sparse.positions)
        return true;
    if (!matrix_create(sparse.shape, arena, matrix))
        return false;
    for (Index k = 0; k < sparse.count; k++)
        matrix->values[sparse.positions[k]] = sparse.values[k];
    return true;
}
