/* One journey along a central path: its program, where it stands, and when to give up. */
#ifndef FALC_ENGINE_FINISH_BARRIER_RUN_H
#define FALC_ENGINE_FINISH_BARRIER_RUN_H

#include "engine/finish/barrier/proposal.h"
#include "engine/finish/finisher.h"

typedef enum { AN_OPTIMUM, A_FEASIBLE_POINT, A_DESCENT } Goal;

typedef struct {
    Attempt *attempt;
    Program program;
    Path path;
    Proposal proposal;
    Index steps, idle_steps;
    double least_distance, least_ray_distance;
    Pair best; /* at the least distance, divided by tau */
} Run;

/* The run must stay where it is. */
bool run_create(Attempt *attempt, Goal goal, Arena *arena, Run *run);

/* False where the path ends, or the solve does. */
bool run_step(Run *run);

/* Makes the best point the proposal. */
void run_read_best(const Run *run);

#endif
