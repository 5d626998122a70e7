/* The linear system x(k+1) = A x(k) + B u(k), y(k) = C x(k) + D u(k), which starts from x0.
 *
 * Each column of x0 starts a run of its own, so a sample of y is a matrix with a column a run. An
 * impulse response C A^k B is the response without inputs from x0 = B. A system that has inputs is
 * real and has one run. Signals have a column a sample. */
#ifndef FALC_FIT_SYSTEM_STATE_SPACE_H
#define FALC_FIT_SYSTEM_STATE_SPACE_H

#include "linalg/matrix.h"

typedef struct {
    Matrix a, b, c, d, x0;
} StateSpace;

static inline Index state_space_order(const StateSpace *system) {
    return system->a.shape.rows;
}

/* Of a sample of y. */
static inline Shape state_space_block(const StateSpace *system) {
    return shape_resized(system->a.shape, system->c.shape.rows, system->x0.shape.cols);
}

/* Zeros. `block` is the shape of a sample of y. */
bool state_space_create(Index order, Shape block, Index inputs, Arena *arena, StateSpace *system);

/* Between systems of the same shapes. */
void state_space_assign(const StateSpace *from, StateSpace *to);

bool state_space_copy(const StateSpace *system, Arena *arena, StateSpace *copy);

/* The outputs are NaN once they have diverged. `u` may be NULL if there are no inputs. */
bool state_space_simulate(const StateSpace *system, const double *u, Index samples, Arena *arena,
                          double *y);

/* The largest modulus of a pole; 0 for the order 0. */
bool state_space_radius(const StateSpace *system, Arena *arena, double *radius);

/* Whether a pole of this modulus grows noticeably over so many samples. Those of an undamped system
 * come out on either side of the unit circle. */
bool grows_noticeably(double radius, Index samples);

/* Kung's method. The left singular vectors U of a Hankel matrix span [C; CA; CA^2; ...], so C is
 * the first block of U, and U moved up by one block is U A. */
typedef struct {
    Matrix first, last; /* blocks of U */
    Matrix shifted;     /* (U without its last block)^T (U without its first) */
} Observability;

bool observability_create(const Factors *svd, Index outputs, Arena *arena, Observability *o);

/* Sets A and C from as many singular vectors as the system has states. */
bool observability_solve(const Observability *o, Arena *arena, StateSpace *system);

/* The singular values of a Hankel matrix, as evidence of an order. */
typedef struct {
    Index rank;   /* how many stand above the error of a solve */
    Index order;  /* how many come before the widest gap */
    double ratio; /* across that gap */
} SpectralGap;

/* Neither count exceeds `largest`. */
SpectralGap widest_gap(Index count, const double *sigma, Index largest);

/* A singular value or a misfit below this share is within the error of an ordinary solve. */
#define SOLVE_ERROR 1e-4

#endif
