/* The parts of the barrier method that lie above its central path. */
#ifndef FALC_METHODS_BARRIER_BARRIER_H
#define FALC_METHODS_BARRIER_BARRIER_H

#include "methods/barrier/central_path.h"
#include "methods/method.h"

/* forecast.c
 * What a run of barrier steps will take, told before anything of the problem's size is made. */

typedef struct {
    double setup, step;    /* the work of making the program, and of a step outside its factor */
    double bytes;          /* outside the factor */
    Expense factorisation; /* at least: how far a sparse factor fills in is not known yet */
} Forecast;

/* From the atoms' traits and shapes. The form need not be compiled. */
Forecast forecast_roughly(const Form *form);

/* From the counts of their conic forms, and a few products with K. It must be compiled. */
Forecast forecast_closely(const Form *form);

/* Once the equations are set up, and their factors known. */
Forecast forecast_revise(Forecast forecast, const Newton *newton);

/* Sets them up only for that, unless the close forecast is over `most_work` or memory is short. */
Forecast forecast_by_trial(const Form *form, double most_work);

/* Of a typical run. */
Expense forecast_total(Forecast forecast);

/* rounding.c
 * A point of the path as the form's variables and multipliers. The path stays inside every cone, so
 * what is 0 at the optimum is only small on it, until it is rounded. */

typedef struct {
    Packed x;
    double **y;                       /* for every atom */
    double *argument, *trial, *steps; /* scratch, as large as any atom on a variable itself */
} Rounded;

bool rounded_create(const Form *form, Arena *arena, Rounded *rounded);

/* Takes (x, y) / tau; or, with a tau of 0, the rays. */
void rounded_read(const Rounded *rounded, const Program *program, Pair point, double tau);

void rounded_read_multipliers(const Rounded *rounded, const Program *program, const double *y,
                              double tau);

/* Whether the form has zeros or a rank for rounding to find. */
bool form_has_zeros(const Form *form);

/* Puts on its kink or its bound each entry, group and singular value that is nearer to that than
 * its multiplier is to leaving it. */
void rounded_snap(const Rounded *rounded, const CentralPath *path);

/* Only moves the variables into the sets that they are directly held to. */
void rounded_confine(const Rounded *rounded, const Form *form);

/* run.c
 * One run along a central path: its program, where it stands, and when to give up. */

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
