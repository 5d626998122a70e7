/* What falc-mpi asks of a solve, and what its ranks other than the first leave out. */
#ifndef FALC_CLI_SOLVE_SHARING_H
#define FALC_CLI_SOLVE_SHARING_H

#include "cli/solve/request.h"

/* Refuses what ranks cannot share, and divides a machine's cores among them. Does nothing in plain
 * falc. */
bool sharing_adapt(const char *problem, bool format_is_given, Error *error, Request *request);

#endif
