#include "fit/system/state_space.h"

#include "fit/system/normal_equations.h"
#include "linalg/blas.h"
#include "linalg/eigenvalues.h"
#include "linalg/vector.h"

#include <math.h>

enum { PANEL = 256 }; /* samples whose states are held at once */

/* Beyond any data, and still safe to square. */
static const double DIVERGED = 1e100;

/* A state that has decayed this far is dropped, before it becomes a slow subnormal number. */
static const double EXTINCT = 1e-250;

static const double NOTICEABLE_GROWTH = 1.01;

bool state_space_create(Index order, Shape block, Index inputs, Arena *arena, StateSpace *system) {
    return matrix_create(shape_square(block, order), arena, &system->a) &&
           matrix_create(shape_resized(block, order, inputs), arena, &system->b) &&
           matrix_create(shape_resized(block, block.rows, order), arena, &system->c) &&
           matrix_create(shape_resized(block, block.rows, inputs), arena, &system->d) &&
           matrix_create(shape_resized(block, order, block.cols), arena, &system->x0);
}

void state_space_assign(const StateSpace *from, StateSpace *to) {
    vector_copy(matrix_doubles(&from->a), from->a.values, to->a.values);
    vector_copy(matrix_doubles(&from->b), from->b.values, to->b.values);
    vector_copy(matrix_doubles(&from->c), from->c.values, to->c.values);
    vector_copy(matrix_doubles(&from->d), from->d.values, to->d.values);
    vector_copy(matrix_doubles(&from->x0), from->x0.values, to->x0.values);
}

bool state_space_copy(const StateSpace *system, Arena *arena, StateSpace *copy) {
    if (!state_space_create(state_space_order(system), state_space_block(system),
                            system->d.shape.cols, arena, copy))
        return false;
    state_space_assign(system, copy);
    return true;
}

/* `states` starts with the first state of the panel, and is left with that of the next. */
static void simulate_panel(const StateSpace *s, const double *u, Index samples, double *states,
                           double *y) {
    Index order = state_space_order(s), size = matrix_doubles(&s->x0), inputs = s->d.shape.cols;
    Shape block = state_space_block(s);
    Shape outputs = shape_resized(block, block.rows, block.cols * samples);
    if (inputs > 0) {
        blas_gemm(PLAIN, PLAIN, (Shape){order, samples}, inputs, 1, s->b.values, u, 0,
                  states + size);
        blas_gemm(PLAIN, PLAIN, outputs, inputs, 1, s->d.values, u, 0, y);
    }
    for (double *x = states; x < states + samples * size; x += size)
        blas_gemm(PLAIN, PLAIN, s->x0.shape, order, 1, s->a.values, x, inputs > 0, x + size);
    blas_gemm(PLAIN, PLAIN, outputs, order, 1, s->c.values, states, inputs > 0, y);
    for (Index i = 0; i < size; i++)
        states[i] = fabs(states[samples * size + i]) < EXTINCT ? 0 : states[samples * size + i];
    for (Index k = 0; k < shape_doubles(outputs); k++)
        y[k] = fabs(y[k]) < DIVERGED ? y[k] : NAN;
}

bool state_space_simulate(const StateSpace *system, const double *u, Index samples, Arena *arena,
                          double *y) {
    Index size = matrix_doubles(&system->x0);
    double *states = arena_doubles(arena, (PANEL + 1) * size);
    if (!states)
        return false;
    vector_copy(size, system->x0.values, states);
    for (Index k = 0; k < samples; k += PANEL)
        simulate_panel(system, u ? u + k * system->d.shape.cols : NULL,
                       index_min(PANEL, samples - k), states,
                       y + k * shape_doubles(state_space_block(system)));
    arena_release(arena, states);
    return true;
}

bool state_space_radius(const StateSpace *system, Arena *arena, double *radius) {
    Matrix poles;
    if (!eigenvalues_find(&system->a, arena, &poles))
        return false;
    *radius = poles.count ? hypot(poles.values[0], poles.values[1]) : 0;
    arena_release(arena, poles.values);
    return true;
}

bool grows_noticeably(double radius, Index samples) {
    return pow(radius, (double)samples) > NOTICEABLE_GROWTH;
}

bool observability_create(const Factors *svd, Index outputs, Arena *arena, Observability *o) {
    Shape u = factors_left(svd), block = shape_resized(u, outputs, u.cols);
    Shape rest = shape_resized(u, u.rows - outputs, u.cols);
    Matrix upper, lower;
    if (!matrix_create(block, arena, &o->first) || !matrix_create(block, arena, &o->last) ||
        !matrix_create(shape_square(u, u.cols), arena, &o->shifted) ||
        !matrix_create(rest, arena, &upper) || !matrix_create(rest, arena, &lower))
        return false;
    copy_part(u, svd->u, 0, 0, block, o->first.values);
    copy_part(u, svd->u, rest.rows, 0, block, o->last.values);
    copy_part(u, svd->u, 0, 0, rest, upper.values);
    copy_part(u, svd->u, outputs, 0, rest, lower.values);
    blas_gemm(TRANSPOSED, PLAIN, o->shifted.shape, rest.rows, 1, upper.values, lower.values, 0,
              o->shifted.values);
    arena_release(arena, upper.values);
    arena_release(arena, lower.values);
    return true;
}

/* U is orthonormal, so without its last block L its Gram matrix is I - L^T L. */
bool observability_solve(const Observability *o, Arena *arena, StateSpace *system) {
    Shape square = system->a.shape;
    double *gram = arena_doubles(arena, shape_doubles(square));
    if (!gram)
        return false;
    blas_gemm(TRANSPOSED, PLAIN, square, o->last.shape.rows, -1, o->last.values, o->last.values, 0,
              gram);
    for (Index k = 0; k < square.rows; k++)
        gram[k * (square.rows + 1) * shape_parts(square)] += 1 + LEAST_DAMPING;
    copy_part(o->shifted.shape, o->shifted.values, 0, 0, square, system->a.values);
    vector_copy(matrix_doubles(&system->c), o->first.values, system->c.values);
    return normal_equations_solve(gram, LEAST_DAMPING, arena, &system->a);
}

/* Noise leaves a tail of small values that ends in a drop to zero. The floor keeps that drop from
 * counting as the widest gap. */
SpectralGap widest_gap(Index count, const double *sigma, Index largest) {
    double floor = SOLVE_ERROR * sigma[0];
    SpectralGap gap = {0};
    while (gap.rank < index_min(largest, count) && sigma[gap.rank] > floor)
        gap.rank++;
    gap.order = index_min(gap.rank, 1);
    for (Index k = 1; k <= gap.rank && k < count; k++) {
        double ratio = sigma[k - 1] / fmax(sigma[k], floor);
        if (ratio > gap.ratio)
            gap = (SpectralGap){gap.rank, k, ratio};
    }
    return gap;
}
