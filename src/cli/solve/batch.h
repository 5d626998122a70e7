/* Many problems, each in a worker process, so that one that crashes does not stop the rest. */
#ifndef FALC_CLI_SOLVE_BATCH_H
#define FALC_CLI_SOLVE_BATCH_H

#include "cli/solve/job.h"

ExitCode batch_run(const Request *request, char *const *operands, Index count, Arena *arena);

#endif
