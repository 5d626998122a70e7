/* Many tasks in forked workers, so that one that crashes does not stop the rest. A worker takes
 * tasks one after another and sends back what is meant for stdout; the parent alone prints it. */
#ifndef FALC_CLI_SOLVE_POOL_H
#define FALC_CLI_SOLVE_POOL_H

#include "cli/solve/request.h"
#include "cli/solve/tally.h"

#include <stdio.h>

typedef struct {
    const char *noun; /* for the closing count: "problem" or "cell" */
    Index count;
    Index most_at_once; /* that a worker is given; above 1 only if neighbours take alike times */
    void *context;
    /* In a worker, which sees the parent's memory as it was at the fork. */
    Tally (*run)(void *context, Index task, FILE *out);
    /* The rest are called in the parent. This one reports a task whose worker died. */
    Tally (*fail)(void *context, Index task, Error *death, FILE *out);
    /* Optional: gets what each task printed, and "" some ten times a second. */
    void (*record)(void *context, const char *printed);
    /* Once the workers have ended. */
    void (*finish)(void *context, Index begun);
} Tasks;

/* No further task begins after a signal, or an error in `arena`; that error is reported here. */
Tally pool_run(const Tasks *tasks, const Request *request, FILE *out, Arena *arena);

#endif
