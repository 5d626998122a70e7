#include "problem/types/system/state_space.h"

#include "linalg/blas.h"
#include "linalg/decompose.h"
#include "linalg/eigenvalues.h"
#include "linalg/scalar.h"
#include "linalg/vector.h"

#include <math.h>

/* Beyond any data, and still safe to square. */
static const double DIVERGED = 1e100;

/* The poles of an undamped system come out on either side of the unit circle. One that grows by
 * less than this over the whole record cannot be told from them. */
static const double NOTICEABLE_GROWTH = 1.01;

static Matrix output_or_empty(const Outputs *outputs, const char *name) {
    const Matrix *matrix = outputs_find(outputs, name);
    return matrix ? *matrix : (Matrix){0};
}

StateSpace state_space_of(const Outputs *outputs) {
    return (StateSpace){output_or_empty(outputs, "A"), output_or_empty(outputs, "B"),
                        output_or_empty(outputs, "C"), output_or_empty(outputs, "D"),
                        output_or_empty(outputs, "x0")};
}

/* A table cannot say which side of an empty matrix is 0. */
static bool same_shape(const Matrix *a, const Matrix *b) {
    return (shape_equal(a->shape, b->shape) && a->shape.is_complex == b->shape.is_complex) ||
           (a->count == 0 && b->count == 0);
}

bool state_space_same_shapes(const StateSpace *system, const StateSpace *other) {
    return same_shape(&system->a, &other->a) && same_shape(&system->b, &other->b) &&
           same_shape(&system->c, &other->c) && same_shape(&system->d, &other->d) &&
           same_shape(&system->x0, &other->x0);
}

Index hankel_rank(const Problem *problem, const Outputs *outputs) {
    const Matrix *sigma = outputs_find(outputs, "sigma");
    Index count = 0;
    while (count < sigma->count && sigma->values[count] > problem->settings.tol * sigma->values[0])
        count++;
    return count;
}

/* Noise leaves a tail of small values that ends in a drop to zero. The floor keeps that drop from
 * counting as the widest gap. */
Gap widest_gap(const Matrix *sigma, Index largest) {
    const double *values = sigma->values, floor = NEGLIGIBLE * values[0];
    Gap gap = {0};
    while (gap.rank < index_min(largest, sigma->count) && values[gap.rank] > floor)
        gap.rank++;
    gap.order = index_min(gap.rank, 1);
    for (Index k = 1; k <= gap.rank && k < sigma->count; k++) {
        double ratio = values[k - 1] / fmax(values[k], floor);
        if (ratio > gap.ratio)
            gap = (Gap){gap.rank, k, ratio};
    }
    return gap;
}

/* The part of U of that shape which starts at row `first`. */
static bool copy_rows(const Factors *factors, Index first, Shape shape, Arena *arena,
                      Matrix *rows) {
    if (!matrix_create(shape, arena, rows))
        return false;
    for (Index j = 0; j < shape.cols; j++)
        vector_copy(shape_column(shape),
                    factors->u + (first + j * factors->shape.rows) * shape_parts(shape),
                    rows->values + j * shape_column(shape));
    return true;
}

/* The least A with upper A = lower in the least-squares sense. No singular value exceeds 1. */
static bool solve_shift(const Matrix *upper, const Matrix *lower, Arena *arena, Matrix *a) {
    Factors svd;
    double *projected = arena_doubles(arena, matrix_doubles(a));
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

/* U moved up by one block is U A. */
bool state_space_observe(const Factors *left, Index outputs, Index order, Arena *arena,
                         StateSpace *system) {
    Matrix upper, lower;
    Shape shifted = shape_resized(left->shape, left->shape.rows - outputs, order);
    return matrix_create(shape_square(shifted, order), arena, &system->a) &&
           copy_rows(left, 0, shape_resized(shifted, outputs, order), arena, &system->c) &&
           (order == 0 || (copy_rows(left, 0, shifted, arena, &upper) &&
                           copy_rows(left, outputs, shifted, arena, &lower) &&
                           solve_shift(&upper, &lower, arena, &system->a)));
}

bool state_space_impulse(const StateSpace *system, Index samples, Arena *arena, Matrix *response) {
    Index order = state_space_order(system), size = matrix_doubles(&system->b);
    Shape block = shape_resized(system->a.shape, system->c.shape.rows, system->b.shape.cols);
    double *states = arena_doubles(arena, 2 * size);
    if (!states ||
        !matrix_create(shape_resized(block, shape_size(block), samples), arena, response))
        return false;
    const double *state = system->b.values;
    for (Index k = 0; k < samples; k++) {
        double *next = states + k % 2 * size;
        blas_gemm(PLAIN, PLAIN, block, order, 1, system->c.values, state, 0,
                  response->values + k * shape_doubles(block));
        blas_gemm(PLAIN, PLAIN, system->b.shape, order, 1, system->a.values, state, 0, next);
        state = next;
    }
    return true;
}

/* The states are a column a sample. Each starts as B u of the sample before, and gains A x. */
bool state_space_simulate(const StateSpace *system, const Matrix *u, Arena *arena, Matrix *y) {
    Index order = state_space_order(system), samples = u->shape.rows, inputs = u->shape.cols;
    double *states = arena_doubles(arena, order * (samples + 1));
    if (!states || !matrix_create((Shape){samples, system->d.shape.rows}, arena, y))
        return false;
    vector_copy(order, system->x0.values, states);
    blas_gemm(PLAIN, TRANSPOSED, (Shape){order, samples}, inputs, 1, system->b.values, u->values, 0,
              states + order);
    for (double *x = states; x < states + order * samples; x += order)
        blas_gemv(PLAIN, system->a.shape, 1, system->a.values, x, 1, x + order);
    blas_gemm(PLAIN, TRANSPOSED, y->shape, inputs, 1, u->values, system->d.values, 0, y->values);
    blas_gemm(TRANSPOSED, TRANSPOSED, y->shape, order, 1, states, system->c.values, 1, y->values);
    arena_release(arena, states);
    for (Index k = 0; k < y->count; k++)
        y->values[k] = fabs(y->values[k]) < DIVERGED ? y->values[k] : NAN;
    return true;
}

double misfit_of(const Matrix *response, const Matrix *observed) {
    double squares = 0, size = vector_norm(matrix_doubles(observed), observed->values);
    for (Index k = 0; k < observed->count; k++) {
        Scalar error = scalar_at(shape_parts(response->shape), response->values,
                                 matrix_position(observed, k)) -
                       scalar_at(shape_parts(observed->shape), observed->values, k);
        squares += scalar_dot(2, error, error);
    }
    return sqrt(squares) / (size > 0 ? size : 1);
}

bool state_space_warn_if_unstable(const StateSpace *system, Index samples, Warnings *warnings) {
    Matrix poles;
    if (!eigenvalues_find(&system->a, warnings->arena, &poles))
        return false;
    double radius = poles.count ? hypot(poles.values[0], poles.values[1]) : 0;
    return pow(radius, (double)samples) <= NOTICEABLE_GROWTH ||
           warnings_add(warnings,
                        "the model is unstable: A has an eigenvalue of modulus %.6g; unless the "
                        "system is too, try another order",
                        radius);
}
