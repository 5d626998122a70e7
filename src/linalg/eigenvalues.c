#include "linalg/eigenvalues.h"

#include "linalg/scalar.h"
#include "linalg/vector.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

static int by_descending_modulus(const void *a, const void *b) {
    const double *first = a, *second = b;
    double x = hypot(first[0], first[1]), y = hypot(second[0], second[1]);
    return (x < y) - (x > y);
}

/* One complex routine serves both fields: these matrices are small. `left` and `right` get the
 * eigenvectors, unless they are NULL. */
static bool decompose(const Matrix *matrix, Arena *arena, Scalar *values, Scalar *left,
                      Scalar *right) {
    Index n = matrix->shape.rows, parts = shape_parts(matrix->shape);
    double *copy = arena_doubles(arena, 2 * n * (n + 1)); /* zgemv may read a column too far */
    if (!copy)
        return false;
    for (Index k = 0; k < matrix_doubles(matrix); k++)
        copy[k * (2 / parts)] = matrix->values[k];
    char job = left ? 'V' : 'N';
    bool found = n == 0 || (isfinite(vector_abs_sum(2 * n * n, copy)) &&
                            LAPACKE_zgeev(LAPACK_COL_MAJOR, job, job, (int)n, (void *)copy, (int)n,
                                          values, left, (int)n, right, (int)n) == 0);
    arena_release(arena, copy);
    return found || fail_system(arena->error, "an eigenvalue decomposition failed");
}

bool eigenvalues_find(const Matrix *matrix, Arena *arena, Matrix *eigenvalues) {
    Index n = matrix->shape.rows;
    if (!matrix_create((Shape){n, 1, .is_complex = true}, arena, eigenvalues) ||
        !decompose(matrix, arena, (void *)eigenvalues->values, NULL, NULL))
        return false;
    qsort(eigenvalues->values, (size_t)n, 2 * sizeof(double), by_descending_modulus);
    return true;
}

bool eigenvalues_decompose(const Matrix *matrix, Arena *arena, Eigensystem *found) {
    Index n = matrix->shape.rows;
    Shape square = {n, n, .is_complex = true};
    return matrix_create(shape_resized(square, n, 1), arena, &found->values) &&
           matrix_create(square, arena, &found->right) &&
           matrix_create(square, arena, &found->left) &&
           decompose(matrix, arena, (void *)found->values.values, (void *)found->left.values,
                     (void *)found->right.values);
}

/* Adds change v w^T / (w^T v). In a real matrix, its imaginary part cancels that of the conjugate
 * eigenvalue. */
static void shift_eigenvalue(Scalar change, const Scalar *w, const Scalar *v, Matrix *matrix) {
    Index n = matrix->shape.rows, parts = shape_parts(matrix->shape);
    Scalar overlap = 0;
    for (Index i = 0; i < n; i++)
        overlap += conj(w[i]) * v[i];
    for (Index k = 0; k < n * n && cabs(overlap) > DBL_EPSILON; k++)
        scalar_put(parts,
                   scalar_at(parts, matrix->values, k) +
                       change / overlap * v[k % n] * conj(w[k / n]),
                   matrix->values, k);
}

bool eigenvalues_confine(Matrix *matrix, Arena *arena) {
    Index n = matrix->shape.rows;
    Eigensystem found;
    if (!eigenvalues_decompose(matrix, arena, &found))
        return false;
    const Scalar *left = (void *)found.left.values, *right = (void *)found.right.values;
    for (Index k = 0; k < n; k++) {
        Scalar z = scalar_at(2, found.values.values, k);
        if (cabs(z) > 1)
            shift_eigenvalue(z / cabs(z) - z, left + k * n, right + k * n, matrix);
    }
    return true;
}
