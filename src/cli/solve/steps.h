/* Solving a problem, or each value of its sweep in turn, into the result folder. */
#ifndef FALC_CLI_SOLVE_STEPS_H
#define FALC_CLI_SOLVE_STEPS_H

#include "cli/solve/run.h"

/* Fills run->summaries. On failure an earlier result stays as it was. */
bool steps_solve(Run *run);

#endif
