/* Writing the result folder. */
#ifndef FALC_CLI_SOLVE_STORE_H
#define FALC_CLI_SOLVE_STORE_H

#include "cli/solve/run.h"

/* Before the solve: whether the format can hold each output, and --print names one. */
bool store_foresee(const Run *run, RunStep *step);

/* Begins run->folder. A cell of which only the summary is kept needs none. */
bool store_begin(Run *run);

/* Writes the step's variables and its summary, which joins run->summaries. */
bool store_step(Run *run, RunStep *step);

/* Puts the folder in place, unless an earlier one is spared. */
bool store_commit(Run *run);

#endif
