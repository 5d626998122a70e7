/* Many problem files, each solved in a worker process. */
#ifndef FALC_CLI_SOLVE_BATCH_H
#define FALC_CLI_SOLVE_BATCH_H

#include "cli/solve/job.h"

ExitCode batch_run(const Request *request, char *const *operands, Index count, Arena *arena);

#endif
