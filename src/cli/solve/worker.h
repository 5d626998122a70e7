/* A forked process that runs a batch's jobs one after another, so that small problems do not each
 * pay for a start. It sends back what is meant for stdout, and the parent alone prints it. */
#ifndef FALC_CLI_SOLVE_WORKER_H
#define FALC_CLI_SOLVE_WORKER_H

#include "cli/solve/job.h"

#include <sys/types.h>

/* Starts zeroed. */
typedef struct {
    pid_t process; /* 0 if there is none */
    int socket;
    const Job *job; /* NULL when idle */
} Worker;

/* Starts the process if need be. Jobs are passed by address, so each must be older than that. */
bool worker_assign(Worker *worker, const Request *request, const Job *job, Error *error);

/* Waits for the job's end. Fails if the process died; the next job then gets a new one. */
bool worker_collect(Worker *worker, Arena *arena, Tally *tally, const char **printed);

/* Waits for the process, if there is one, to end. Returns its wait status. */
int worker_stop(Worker *worker);

#endif
