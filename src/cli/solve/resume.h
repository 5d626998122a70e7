/* --resume: recognising a result that solving again would only repeat. */
#ifndef FALC_CLI_SOLVE_RESUME_H
#define FALC_CLI_SOLVE_RESUME_H

#include "cli/solve/run.h"

/* Whether the result folder is whole, was not interrupted, and came from the same problem, data,
 * settings and format; if so, it fills run->summaries. It never fails: in doubt, we solve. */
bool resume_find(Run *run);

#endif
