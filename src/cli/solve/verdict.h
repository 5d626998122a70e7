/* The line on stderr that says how a solve ended, and what to do next. */
#ifndef FALC_CLI_SOLVE_VERDICT_H
#define FALC_CLI_SOLVE_VERDICT_H

#include "cli/solve/run.h"

/* Tells and counts the run's summaries. A batch or a grid has its closing count, and so speaks
 * only of those that are not optimal. */
Tally verdict_conclude(const Run *run, bool resumed);

#endif
