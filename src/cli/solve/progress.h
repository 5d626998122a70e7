/* Following a solve step by step: the traces, the log of -v and the live bar. */
#ifndef FALC_CLI_SOLVE_PROGRESS_H
#define FALC_CLI_SOLVE_PROGRESS_H

#include "cli/solve/run.h"

typedef struct {
    const Run *run;
    RunStep *step;
    FILE *stored_trace; /* NULL under --keep summary */
    bool shows_bar;
    double bar_due; /* in the solve's seconds */
    double share;   /* of the way, as the bar last showed it */
} Watcher;

bool watcher_start(const Run *run, RunStep *step, Watcher *watcher);

/* A Monitor's report: false once a signal asks us to stop. Without `progress` it only asks that,
 * and shows new warnings. */
bool watcher_report(void *context, const Progress *progress);

/* Marks the problem's new warnings as told, and shows them if `aloud`. */
bool progress_tell_warnings(RunStep *step, bool aloud);

#endif
