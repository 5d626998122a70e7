/* The trace: a tab-separated row for each step, in the result and in the file of --trace. */
#ifndef FALC_CLI_SOLVE_TRACE_H
#define FALC_CLI_SOLVE_TRACE_H

#include "cli/solve/run.h"

#define TRACE_HEADER                                                                               \
    "iteration\touter_iteration\tsvds\tseconds\tobjective\tdual_bound\tgap\tinfeasibility\t"       \
    "dual_residual\trank\tlambda\tchecked\n"

/* Between the rows of a sweep's values: gnuplot's `index` counts these, and pandas skips them. */
#define BLOCK_SEPARATOR "\n\n"

typedef struct {
    char text[384];
} TraceRow;

void trace_format(const Progress *progress, TraceRow *row);

/* The rest do nothing unless --trace was given. */

/* Sets run->trace, and writes the header. */
bool trace_open(Run *run);

/* Opens the trace and fills it from the results that --resume found. */
bool trace_replay(Run *run);

/* Whether all of it could be written. */
bool trace_finish(const Run *run);

#endif
