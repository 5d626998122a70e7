/* The verdict: what came of a solve, in one line for a person. */
#ifndef FALC_CLI_SOLVE_VERDICT_H
#define FALC_CLI_SOLVE_VERDICT_H

#include "cli/json.h"

void verdict_tell(const cJSON *summary, bool resumed);

#endif
