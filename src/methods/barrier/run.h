/* One run along a central path: its program, where it stands, and when to give up. */
#ifndef FALC_METHODS_BARRIER_RUN_H
#define FALC_METHODS_BARRIER_RUN_H

#include "methods/barrier/rounding.h"
#include "methods/method.h"

typedef enum { AN_OPTIMUM, A_FEASIBLE_POINT, A_DESCENT } Goal;

typedef struct {
    Program program;
    CentralPath path;
    Rounded rounded;
    Index steps, idle_steps;
    double least_distance, least_ray_distance;
    Pair best; /* at the least distance, divided by tau */
} BarrierRun;

/* The run must stay where it is. */
bool run_create(const Form *form, Goal goal, Arena *arena, BarrierRun *run);

/* Takes a step, and reports it. False where the path ends. */
bool run_step(BarrierRun *run, StepReport *report);

/* Reads the best point into `rounded`. */
void run_read_best(const BarrierRun *run);

#endif
