/* A model of an experiment, from outputs that were fitted to it. The left singular vectors of their
 * projected matrix give A and C; then B, D and x0 are fitted to the measurements. */
#ifndef FALC_PROBLEM_TYPES_SYSTEM_IDENTIFICATION_H
#define FALC_PROBLEM_TYPES_SYSTEM_IDENTIFICATION_H

#include "problem/types/system/experiment.h"
#include "problem/types/system/state_space.h"

typedef struct {
    StateSpace system;
    Matrix simulated;
    double criterion; /* Schwarz's, of the simulation error: less is better */
} Identified;

/* With an order of NONE, the one of the least criterion. */
bool identify(const Experiment *experiment, const Matrix *fitted, Index order, Arena *arena,
              Identified *model);

#endif
