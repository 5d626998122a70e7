/* Solves a problem with wild data through its tame twin (see proof/winsor.h). In the problem as it
 * is, the fit would drown in the outliers' rounding errors. */
#ifndef FALC_ENGINE_CLIPPING_H
#define FALC_ENGINE_CLIPPING_H

#include "engine/solver.h"

/* Runs a solver whose form has been analysed, until it is over. */
typedef bool SolveMethod(Solver *solver, const void *context);

/* For a compiled solver. Unless the data are wild it does nothing; if they turn out to be no
 * outliers, it leaves off. False on an error. */
bool clipping_run(Solver *solver, SolveMethod *run, const void *context);

#endif
