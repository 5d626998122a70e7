/* The state of a job, or of one cell of its grid, shared by the parts that carry it out. */
#ifndef FALC_CLI_SOLVE_RUN_H
#define FALC_CLI_SOLVE_RUN_H

#include "cli/json.h"
#include "cli/solve/job.h"
#include "cli/solve/journal.h"
#include "io/folder.h"
#include "problem/outputs.h"

#include <math.h>

typedef struct {
    const Request *request;
    const Job *job;
    Arena *arena;
    Document document;
    const char *output, *fingerprint;
    Index first, end;       /* the steps to solve: all of them, or the one that is the cell */
    const Journal *journal; /* of an earlier run, or NULL */
    Folder *folder;         /* out of sight until the last step is written; NULL if nothing is */
    FILE *trace;            /* that of --trace, or NULL */
    cJSON *summaries;       /* an array: one for each step so far */
    Series *series;         /* of a sweep, or NULL */
    double started;         /* when the work on the current step began */
    bool abandoned;         /* a signal came when there was nothing worth writing */
    bool spared;            /* it was interrupted, and leaves an earlier proof in its place */
} Run;

/* One solve: the whole problem, or one value of its sweep. */
typedef struct {
    Index index;
    Arena arena;
    const char *name;   /* for messages */
    const char *folder; /* within the result folder */
    Problem problem;
    Warnings told; /* those of the problem that have been shown */
    Solution solution;
    Outputs outputs;
    Statistics statistics;
} RunStep;

static inline bool run_is_cell(const Run *run) {
    return run->document.sweep.is_grid;
}

static inline bool run_writes_variables(const Run *run) {
    return !run->request->summary_only && !run->spared;
}

/* Those of a grid's cells would flood the terminal, and are only counted. */
static inline bool run_shows_warnings(const Run *run) {
    return !run_is_cell(run) || run->request->verbose;
}

/* To the microsecond: further digits mean nothing. */
static inline double round_seconds(double seconds) {
    return round(seconds * 1e6) / 1e6;
}

#endif
