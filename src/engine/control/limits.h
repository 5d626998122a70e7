/* Counts a solve's steps, reports them, and ends it at a limit or an interruption. */
#ifndef FALC_ENGINE_CONTROL_LIMITS_H
#define FALC_ENGINE_CONTROL_LIMITS_H

#include "engine/engine.h"

typedef struct {
    const Settings *settings;
    const Monitor *monitor; /* or NULL */
    double started;
    Counts counts;
    bool over;
    Status status;
} Limits;

/* The first reason stands. Returns false, for "the solve does not go on". */
bool limits_end(Limits *limits, Status status);

/* Tells the monitor of a step that has been counted; the counts and the time are filled in here.
 * Returns whether the solve goes on. */
bool limits_mind(Limits *limits, Progress progress);

/* The same for a step that has yet to be counted. */
bool limits_count_step(Limits *limits, Progress progress);

#endif
