#include "spec/types/realization.h"

#include "linalg/blas.h"
#include "linalg/compare.h"
#include "linalg/decompose.h"
#include "spec/types/type.h"

#include <math.h>
#include <string.h>

/* Noise leaves a tail of small values that ends in a drop to zero. The floor keeps that drop from
 * counting as the widest gap. */
Index realization_order(const Matrix *sigma, Index largest) {
    const double *values = sigma->values, floor = NEGLIGIBLE * values[0];
    Index order = values[0] > 0 ? index_min(1, largest) : 0;
    double widest = 0;
    for (Index k = 1; k <= largest && k < sigma->count && values[k - 1] > floor; k++) {
        double gap = values[k - 1] / fmax(values[k], floor);
        if (gap > widest) {
            widest = gap;
            order = k;
        }
    }
    return order;
}

/* `count` rows of U, from row `first`. */
static bool copy_rows(const Factors *factors, Index first, Index count, Arena *arena,
                      Matrix *rows) {
    if (!matrix_create((Shape){count, factors->rank}, arena, rows))
        return false;
    for (Index j = 0; j < factors->rank; j++)
        memcpy(rows->values + j * count, factors->u + first + j * factors->shape.rows,
               (size_t)count * sizeof(double));
    return true;
}

/* The least A with upper A = lower in the least-squares sense. No singular value exceeds 1. */
static bool solve_shift(const Matrix *upper, const Matrix *lower, Arena *arena, Matrix *a) {
    Factors svd;
    double *projected = arena_doubles(arena, a->count);
    if (!projected || !decompose_svd(upper, arena, &svd))
        return false;
    for (Index k = 0; k < svd.rank; k++)
        svd.sigma[k] = svd.sigma[k] > ROUNDING ? 1 / svd.sigma[k] : 0;
    scale_columns(a->shape, svd.v, svd.sigma, svd.v);
    blas_gemm(TRANSPOSED, PLAIN, a->shape, upper->shape.rows, 1, svd.u, lower->values, 0,
              projected);
    blas_gemm(PLAIN, PLAIN, a->shape, svd.rank, 1, svd.v, projected, 0, a->values);
    return true;
}

/* H = U (U^T H) is the observability matrix [C; CA; ...] times the controllability matrix
 * [B, AB, ...], and U moved up by one block is U A. */
bool realization_create(const Matrix *hankel, Shape block, Index order, Arena *arena,
                        Realization *system) {
    if (!matrix_create((Shape){order, order}, arena, &system->a) ||
        !matrix_create((Shape){order, block.cols}, arena, &system->b))
        return false;
    if (order == 0)
        return matrix_create((Shape){block.rows, 0}, arena, &system->c);
    Factors leading;
    Matrix upper, lower;
    Index rows = hankel->shape.rows, p = block.rows;
    if (!decompose_leading(hankel, order, arena, &leading) ||
        !copy_rows(&leading, 0, p, arena, &system->c) ||
        !copy_rows(&leading, 0, rows - p, arena, &upper) ||
        !copy_rows(&leading, p, rows - p, arena, &lower))
        return false;
    blas_gemm(TRANSPOSED, PLAIN, system->b.shape, rows, 1, leading.u, hankel->values, 0,
              system->b.values);
    return solve_shift(&upper, &lower, arena, &system->a);
}

/* The first 2 x order samples, which determine all the others. */
static bool respond(const Realization *system, Arena *arena, Matrix *response) {
    Index order = system->a.shape.rows, size = system->b.count;
    Shape block = {system->c.shape.rows, system->b.shape.cols};
    double *states = arena_doubles(arena, 2 * size);
    if (!states || !matrix_create((Shape){shape_size(block), 2 * order}, arena, response))
        return false;
    const double *state = system->b.values;
    for (Index k = 0; k < 2 * order; k++) {
        double *next = states + k % 2 * size;
        blas_gemm(PLAIN, PLAIN, block, order, 1, system->c.values, state, 0,
                  response->values + k * shape_size(block));
        blas_gemm(PLAIN, PLAIN, system->b.shape, order, 1, system->a.values, state, 0, next);
        state = next;
    }
    return true;
}

bool realization_compare(const Realization *system, const Realization *reference, Arena *arena,
                         double *difference) {
    *difference = system->a.count == 0 && reference->a.count == 0 ? 0 : INFINITY;
    if (!shape_equal(system->a.shape, reference->a.shape) ||
        !shape_equal(system->b.shape, reference->b.shape) ||
        !shape_equal(system->c.shape, reference->c.shape))
        return true;
    Matrix response, wanted;
    if (!respond(system, arena, &response) || !respond(reference, arena, &wanted))
        return false;
    *difference = compare_matrices(&response, &wanted);
    return true;
}
