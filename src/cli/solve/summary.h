/* The summary: what came of a solve, as JSON. */
#ifndef FALC_CLI_SOLVE_SUMMARY_H
#define FALC_CLI_SOLVE_SUMMARY_H

#include "cli/solve/run.h"

/* The step's summary, which becomes the last of run->summaries. */
const cJSON *summary_append(const Run *run, RunStep *step);

/* What a batch prints in place of a summary. Without a `name`, the file's is used. */
void summary_print_error(const char *problem, const char *name, const Error *error, FILE *out);

#endif
