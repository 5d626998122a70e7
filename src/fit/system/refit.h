/* Fits a state-space model to measured outputs, by the error of its simulation.
 *
 * Given A and C, the outputs are linear in x0, B and D. Up to a change of basis, every system near
 * an observable one has the same C and A + K C for its A. So K is all that is nonlinear, and
 * repeated poles are no special case. It is found by Levenberg-Marquardt steps with the linear
 * parameters projected out (Kaufman's variable projection). */
#ifndef FALC_FIT_SYSTEM_REFIT_H
#define FALC_FIT_SYSTEM_REFIT_H

#include "fit/system/state_space.h"

/* Laid out as the signals of a StateSpace are. The outputs should be of a size near 1. */
typedef struct {
    Index samples;
    const double *u; /* or NULL */
    const double *y; /* NaN is missing */
    bool by_l1;      /* the error is the l1 norm, and not the l2 */
    double
        deadline; /* by clock_seconds: a fit that is then under way uses the samples it has seen */
} Observations;

/* Given A and C, sets x0, B and D by least squares. */
bool refit_linear(const Observations *data, Error *error, StateSpace *system);

/* Sets x0 alone. */
bool refit_start(const Observations *data, Error *error, StateSpace *system);

typedef struct {
    double precision; /* stop when a step lowers the error by less than this share */
    double radius;    /* no step may take a pole beyond this modulus */
} RefitGoal;

/* Improves a model whose linear parameters are fitted, poles and all. *misfit is its error over
 * the norm of the outputs, and infinite if it diverges. */
bool refit_poles(const Observations *data, RefitGoal goal, Error *error, StateSpace *system,
                 double *misfit);

#endif
