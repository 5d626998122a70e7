#include "linalg/eigenvalues.h"

#include "linalg/vector.h"

#include <complex.h>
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
static bool decompose(const Matrix *matrix, Arena *arena, double complex *values,
                      double complex *left, double complex *right) {
    Index n = matrix->shape.rows, parts = shape_parts(matrix->shape);
    double *copy = arena_doubles(arena, 2 * n * n);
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

/* Adds change v w' / (w' v). Its imaginary part cancels that of the conjugate eigenvalue. */
static void shift_eigenvalue(double complex change, const double complex *w,
                             const double complex *v, Matrix *matrix) {
    Index n = matrix->shape.rows;
    double complex overlap = 0;
    for (Index i = 0; i < n; i++)
        overlap += conj(w[i]) * v[i];
    for (Index j = 0; j < n && cabs(overlap) > DBL_EPSILON; j++)
        for (Index i = 0; i < n; i++)
            matrix->values[i + j * n] += creal(change / overlap * v[i] * conj(w[j]));
}

bool eigenvalues_confine(Matrix *matrix, Arena *arena, bool *moved) {
    Index n = matrix->shape.rows;
    double complex *values = ARENA_NEW(arena, double complex, n);
    double complex *left = ARENA_NEW(arena, double complex, n *n);
    double complex *right = ARENA_NEW(arena, double complex, n *n);
    if (!values || !left || !right || !decompose(matrix, arena, values, left, right))
        return false;
    *moved = false;
    for (Index k = 0; k < n; k++)
        if (cabs(values[k]) > 1) {
            shift_eigenvalue(values[k] / cabs(values[k]) - values[k], left + k * n, right + k * n,
                             matrix);
            *moved = true;
        }
    return true;
}
