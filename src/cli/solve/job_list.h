/* From a batch's operands to its jobs, each with a result folder of its own. */
#ifndef FALC_CLI_SOLVE_JOB_LIST_H
#define FALC_CLI_SOLVE_JOB_LIST_H

#include "cli/solve/job.h"

typedef struct {
    Job *jobs;
    Index count;
} JobList;

/* Folders are named before the shard is cut out, so all shards agree on them. */
bool job_list_create(const Request *request, char *const *operands, Index count, Arena *arena,
                     JobList *list);

#endif
