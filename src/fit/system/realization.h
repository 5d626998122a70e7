/* A state-space model of a measured impulse response. Kung's method gives a start, which is then
 * refitted to the measurements, poles and all. */
#ifndef FALC_FIT_SYSTEM_REALIZATION_H
#define FALC_FIT_SYSTEM_REALIZATION_H

#include "fit/system/state_space.h"
#include "linalg/hankel.h"

typedef struct {
    Shape block;
    Index samples;
    const double *measured; /* a sequence of so many blocks; NaN is missing */
    bool by_l1;             /* the model is fitted in that norm, and not by least squares */
    bool is_exact;          /* the measurements are said to have no noise */
    double deadline;        /* by clock_seconds; the best model so far is then taken */
} ImpulseResponse;

/* An estimate of the response, which stands in where that is missing or has outliers. */
typedef struct {
    const double *values;
    Index length;     /* in samples, at least the record's */
    Index most_order; /* that is worth trying */
} ResponseEstimate;

typedef struct {
    StateSpace system; /* whose x0 is the B of the impulse response */
    double misfit;     /* relative, in the norm of the fit */
} Realization;

/* The shift that gives A needs one block row to spare. */
static inline Index realization_largest_order(HankelLayout layout) {
    Shape shape = hankel_shape(layout);
    return index_min(shape.rows - layout.block.rows, shape.cols);
}

Index realization_count_measured(const ImpulseResponse *response);

/* With an order of NONE, the least one that no higher one betters. */
bool realize(const ImpulseResponse *response, ResponseEstimate estimate, Index order, Arena *arena,
             Realization *model);

/* The same with no estimate at hand: gaps are filled with 0, and then from the model so far. */
bool realize_alone(const ImpulseResponse *response, Index order, Arena *arena, Realization *model);

/* By the rule that chooses the order. */
const Realization *realization_choose(const ImpulseResponse *response, const Realization *a,
                                      const Realization *b);

/* The deviation of the noise, if the residual of a least-squares model of that order is noise. */
double realization_noise(const ImpulseResponse *response, Index order, const double *simulated);

#endif
