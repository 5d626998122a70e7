/* Solving the cells of a grid, each from a cold start, so that neither -j nor --shard changes an
 * answer. A cell that fails is a row like the others. */
#ifndef FALC_CLI_SOLVE_GRID_H
#define FALC_CLI_SOLVE_GRID_H

#include "cli/solve/run.h"

/* False, with an earlier result left as it was, if the grid could not begin. */
bool grid_solve(const Run *run, FILE *out, Tally *tally);

#endif
