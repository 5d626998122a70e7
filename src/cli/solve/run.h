/* The state of a job, shared by the parts that carry it out. */
#ifndef FALC_CLI_SOLVE_RUN_H
#define FALC_CLI_SOLVE_RUN_H

#include "cli/json.h"
#include "cli/solve/job.h"
#include "io/folder.h"
#include "problem/outputs.h"

#include <math.h>

typedef struct {
    const Request *request;
    const Job *job;
    Arena *arena;
    Document document;
    const char *output, *fingerprint;
    Folder *folder;   /* out of sight until the last step is written */
    FILE *trace;      /* that of --trace, or NULL */
    cJSON *summaries; /* an array: one for each step so far */
    Series *series;   /* of a sweep, or NULL */
    double started;   /* when the work on the current step began */
    bool abandoned;   /* a signal came when there was nothing worth writing */
} Run;

/* One solve: the whole problem, or one value of its sweep. */
typedef struct {
    Index index;
    Arena arena;
    const char *name;   /* for messages */
    const char *folder; /* within the result folder */
    Problem problem;
    Solution solution;
    Outputs outputs;
    Statistics statistics;
} RunStep;

/* To the microsecond: further digits mean nothing. */
static inline double round_seconds(double seconds) {
    return round(seconds * 1e6) / 1e6;
}

#endif
