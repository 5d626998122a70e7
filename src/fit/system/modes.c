#include "fit/system/modes.h"

#include "linalg/blas.h"
#include "linalg/eigenvalues.h"
#include "linalg/scalar.h"
#include "linalg/vector.h"

#include <stdlib.h>

/* Two poles are one if their powers differ by less than this share while they last. */
static const double ALIKE = 0.01;

typedef struct {
    double at[MODE_COLUMNS];
} Mode;

static int by_frequency_and_decay(const void *first, const void *second) {
    const double *a = first, *b = second;
    ModeColumn key = a[MODE_FREQUENCY] != b[MODE_FREQUENCY] ? MODE_FREQUENCY : MODE_DECAY;
    return (a[key] > b[key]) - (a[key] < b[key]);
}

static bool are_alike(Scalar z, Scalar other, Index samples) {
    return cabs(z - other) <= ALIKE * fmax(1 - cabs(z), 1 / (double)samples);
}

/* The term of pole k is (C v) (w^T x0) / (w^T v) times its power. */
static double amplitude_of(const StateSpace *system, const Eigensystem *e, Index k,
                           double *scratch) {
    Index order = state_space_order(system);
    const double *v = e->right.values + 2 * k * order, *w = e->left.values + 2 * k * order;
    Shape block = state_space_block(system);
    blas_gemm(PLAIN, PLAIN, (Shape){block.rows, 1, true}, order, 1, system->c.values, v, 0,
              scratch);
    double amplitude = vector_norm(2 * block.rows, scratch);
    blas_gemm(TRANSPOSED, PLAIN, (Shape){1, block.cols, true}, order, 1, w, system->x0.values, 0,
              scratch);
    amplitude *= vector_norm(2 * block.cols, scratch);
    blas_gemm(TRANSPOSED, PLAIN, (Shape){1, 1, true}, order, 1, w, v, 0, scratch);
    return amplitude / vector_norm(2, scratch);
}

/* The mean of the poles that are alike pole k, and how many they are. */
static Scalar cluster_of(const Matrix *poles, Index k, Index samples, Index *count) {
    Scalar z = scalar_at(2, poles->values, k), sum = 0;
    *count = 0;
    for (Index j = 0; j < poles->count; j++)
        if (are_alike(z, scalar_at(2, poles->values, j), samples)) {
            sum += scalar_at(2, poles->values, j);
            ++*count;
        }
    return sum / (double)*count;
}

bool modes_find(const StateSpace *system, Index samples, Arena *arena, Matrix *modes) {
    Index order = state_space_order(system), count = 0;
    Shape block = state_space_block(system);
    StateSpace complex = *system;
    Eigensystem e;
    Mode *list = ARENA_NEW(arena, Mode, order);
    double *scratch = arena_doubles(arena, 2 * (block.rows + block.cols));
    if (!list || !scratch || !eigenvalues_decompose(&system->a, arena, &e) ||
        !matrix_make_complex(&complex.c, arena) || !matrix_make_complex(&complex.x0, arena))
        return false;
    for (Index k = 0; k < order; k++) {
        Index alike;
        Scalar z = cluster_of(&e.values, k, samples, &alike);
        double amplitude = alike > 1 ? NAN : amplitude_of(&complex, &e, k, scratch);
        if (!block.is_complex && are_alike(z, conj(z), samples))
            z = creal(z);
        else if (!block.is_complex && cimag(z) < 0)
            continue;
        else if (!block.is_complex)
            amplitude *= 2;
        list[count++] = (Mode){{carg(z) / (2 * M_PI), 0 - log(cabs(z)), amplitude}};
    }
    qsort(list, (size_t)count, sizeof *list, by_frequency_and_decay);
    if (!matrix_create((Shape){count, MODE_COLUMNS}, arena, modes))
        return false;
    transpose((Shape){MODE_COLUMNS, count}, list->at, modes->values);
    return true;
}
