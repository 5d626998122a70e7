/* The linear system x(k+1) = A x(k) + B u(k), y(k) = C x(k) + D u(k), which starts from x0. */
#ifndef FALC_PROBLEM_TYPES_SYSTEM_STATE_SPACE_H
#define FALC_PROBLEM_TYPES_SYSTEM_STATE_SPACE_H

#include "problem/types/type.h"

/* The realization of an impulse response has no d and no x0. */
typedef struct {
    Matrix a, b, c, d, x0;
} StateSpace;

static inline Index state_space_order(const StateSpace *system) {
    return system->a.shape.rows;
}

/* The relative difference that rounding may leave between two ways to a model's response. */
#define MODEL_ROUNDING (100 * ROUNDING)

/* Those of A, B, C, D and x0 that are among the outputs. */
StateSpace state_space_of(const Outputs *outputs);

bool state_space_same_shapes(const StateSpace *system, const StateSpace *other);

/* The summary's rank: how many of the output `sigma` exceed tol times the first. */
Index hankel_rank(const Problem *problem, const Outputs *outputs);

/* The singular values of a Hankel matrix, as evidence of an order. */
typedef struct {
    Index rank;   /* how many stand above the error of a solve */
    Index order;  /* how many come before the widest gap */
    double ratio; /* across that gap */
} Gap;

/* Neither count exceeds `largest`. */
Gap widest_gap(const Matrix *sigma, Index largest);

/* Sets A and C so that [C; CA; CA^2; ...] is near the first `order` columns of `left`'s U, of which
 * one block row, of `outputs` rows, must be to spare. */
bool state_space_observe(const Factors *left, Index outputs, Index order, Arena *arena,
                         StateSpace *system);

/* Column k, from 0, is vec(C A^k B). */
bool state_space_impulse(const StateSpace *system, Index samples, Arena *arena, Matrix *response);

/* The outputs for the inputs u; each has a row a sample. They are NaN once they have diverged. */
bool state_space_simulate(const StateSpace *system, const Matrix *u, Arena *arena, Matrix *y);

/* |response - observed| / |observed|, in any fields, over the entries that a sparse record stores;
 * where the record is zero, the numerator alone. */
double misfit_of(const Matrix *response, const Matrix *observed);

/* Warns if a pole makes the response grow over so many samples. */
bool state_space_warn_if_unstable(const StateSpace *system, Index samples, Warnings *warnings);

#endif
