/* A model of an experiment, from outputs that were fitted to it. The left singular vectors of their
 * projected matrix give A and C; then the model is fitted to the measurements. */
#ifndef FALC_FIT_SYSTEM_IDENTIFICATION_H
#define FALC_FIT_SYSTEM_IDENTIFICATION_H

#include "fit/system/experiment.h"

typedef struct {
    Index order;     /* or NONE for that of the least criterion */
    bool refits;     /* the poles too, and not only B, D and x0 */
    double deadline; /* by clock_seconds; the best model so far is then taken */
} IdentifyGoal;

typedef struct {
    StateSpace system;
    double criterion; /* Schwarz's, of the simulation error: less is better */
    bool confined;    /* poles that grew noticeably were moved onto the unit circle */
    bool predicted;   /* it is too unstable to simulate, so one-step prediction stood in */
} Identified;

/* `fitted` holds values of the experiment's variable. */
bool identify(const Experiment *experiment, const Matrix *fitted, IdentifyGoal goal, Arena *arena,
              Identified *model);

/* The model's outputs on another record, for which only its initial state is fitted. */
bool simulate_validation(const Experiment *experiment, const StateSpace *system,
                         const Signals *record, Arena *arena, Matrix *simulated);

#endif
