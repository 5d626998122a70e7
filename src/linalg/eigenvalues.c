#include "linalg/eigenvalues.h"

#include "linalg/vector.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

static int by_descending_modulus(const void *a, const void *b) {
    const double *first = a, *second = b;
    double x = hypot(first[0], first[1]), y = hypot(second[0], second[1]);
    return (x < y) - (x > y);
}

/* One complex routine serves both fields: these matrices are small. */
bool eigenvalues_find(const Matrix *matrix, Arena *arena, Matrix *eigenvalues) {
    Index n = matrix->shape.rows, parts = shape_parts(matrix->shape);
    double *copy = arena_doubles(arena, 2 * n * n);
    if (!copy || !matrix_create((Shape){n, 1, .is_complex = true}, arena, eigenvalues))
        return false;
    for (Index k = 0; k < matrix_doubles(matrix); k++)
        copy[k * (2 / parts)] = matrix->values[k];
    bool found = n == 0 || (isfinite(vector_abs_sum(2 * n * n, copy)) &&
                            LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', 'N', (int)n, (void *)copy, (int)n,
                                          (void *)eigenvalues->values, NULL, 1, NULL, 1) == 0);
    arena_release(arena, copy);
    qsort(eigenvalues->values, (size_t)n, 2 * sizeof(double), by_descending_modulus);
    return found || fail_system(arena->error, "an eigenvalue decomposition failed");
}
