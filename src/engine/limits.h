/* Counts a solve's steps, reports them, and ends it at a limit or an interruption. */
#ifndef FALC_ENGINE_LIMITS_H
#define FALC_ENGINE_LIMITS_H

#include "engine/engine.h"

typedef struct {
    const Settings *settings;
    const Monitor *monitor; /* or NULL */
    double started;
    Counts counts;
    double step_seconds, proof_seconds; /* what the next of each is foreseen to take */
    bool over;
    Status status;
} Limits;

/* The first reason stands. */
void limits_end(Limits *limits, Status status);

/* The times on clock_seconds by which the steps, and the last proof, should have ended; or 0. */
double limits_step_deadline(const Limits *limits);
double limits_proof_deadline(const Limits *limits);

/* Ends the solve if no further step is allowed, or if one and its proof would end too late. Where
 * ranks share the solve, whatever ends it on one ends it on all. False on an error. */
bool limits_mind(Limits *limits, Error *error);

/* Tells the monitor of a step, which may interrupt the solve. Fills in the counts and the time. */
void limits_report(Limits *limits, Progress progress);

#endif
