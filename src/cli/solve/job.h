/* One problem file, from reading it to printing what came of it. */
#ifndef FALC_CLI_SOLVE_JOB_H
#define FALC_CLI_SOLVE_JOB_H

#include "cli/solve/request.h"
#include "cli/solve/tally.h"

#include <stdio.h>

typedef struct {
    const char *problem; /* the file, or "-" */
    const char *output;  /* the result folder, or NULL for the default */
    const char *start;   /* a result to start from, or NULL */
} Job;

/* `out` gets what is meant for stdout. */
Tally job_run(const Request *request, const Job *job, FILE *out);

/* Reports an error as job_run does; `name` is NULL if the problem's own is not known. */
Tally job_fail(const Request *request, const Job *job, const char *name, const Error *error,
               FILE *out);

#endif
