/* What happens between two first-order steps: a check if one is due, a look for rays, a finisher if
 * it has been paid for, and the limits. A schedule calls this, and never ends a solve itself. */
#ifndef FALC_ENGINE_CONTROL_CONTROL_H
#define FALC_ENGINE_CONTROL_CONTROL_H

#include "engine/control/cadence.h"
#include "engine/control/ray_watch.h"

typedef struct {
    Solver *solver;
    State *state;
    Cadence cadence;
    RayWatch rays;
    bool bound_is_costly; /* it takes many steps' time, so it waits for a feasible point */
    double dual_lag;      /* by what factor the bound, rather than the point, keeps the proof off */
} Control;

/* Presolve may have shown the model infeasible, which ends the solve here. */
Control control_create(Solver *solver, State *state);

static inline bool control_goes_on(const Control *control) {
    return solver_goes_on(control->solver);
}

static inline Counts *control_counts(const Control *control) {
    return &control->solver->limits.counts;
}

/* Counts a step. Returns whether the schedule goes on. */
bool control_step(Control *control, const Residuals *residuals);

/* Proves the state as it stands, and ends the solve as uncertified unless that holds. */
void control_give_up(Control *control);

/* The state as a point of the user's model. It borrows from the state. */
Point control_point(const Control *control);

/* For when the schedule has left off. Unless the solve has its answer, offers the last state. */
bool control_conclude(Control *control);

#endif
