/* A state-space system from a Hankel matrix of its impulse response, by Kung's method. */
#ifndef FALC_PROBLEM_TYPES_SYSTEM_REALIZATION_H
#define FALC_PROBLEM_TYPES_SYSTEM_REALIZATION_H

#include "problem/types/system/state_space.h"

/* An impulse response, as it was measured and as it was fitted. */
typedef struct {
    Shape block;
    const Matrix *observed; /* sparse: the entries of the record that are known */
    const Matrix *fitted;   /* laid out likewise, and at least as long */
    Matrix hankel, sigma;   /* of the fit */
} ImpulseResponse;

/* The shift that gives A needs one block row to spare. */
static inline Index realization_largest_order(Shape hankel, Shape block) {
    return index_min(hankel.rows - block.rows, hankel.cols);
}

/* With an order of NONE, the least one that fits the record about as well as any. */
bool realization_create(const ImpulseResponse *response, Index order, Arena *arena,
                        StateSpace *system);

/* Of the system's impulse response against a record. */
bool realization_misfit(const StateSpace *system, const Matrix *observed, Error *error,
                        double *misfit);

/* The relative difference of the responses, which no change of basis alters; infinite if the
 * shapes differ. */
bool realization_compare(const StateSpace *system, const StateSpace *reference, Arena *arena,
                         double *difference);

#endif
