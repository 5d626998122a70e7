/* Without an optimum the iterates drift: the multipliers along a ray that proves infeasibility, or
 * the variables along a ray of descent. This tries their drift at growing intervals. */
#ifndef FALC_ENGINE_CONTROL_RAY_WATCH_H
#define FALC_ENGINE_CONTROL_RAY_WATCH_H

#include "engine/solver.h"

/* Starts zeroed. */
typedef struct {
    Index next_look;
    double infeasibility; /* at the last look */
    Point last;           /* the multipliers then */
    Packed x;             /* the variables then */
} RayWatch;

/* Whether to look now, when the solver has just proved a point that fell short. */
bool ray_watch_is_due(RayWatch *watch, const Solver *solver);

/* `point` is that point with its multipliers as the iteration gave them. May end the solve. */
void ray_watch_look(RayWatch *watch, Solver *solver, const Point *point);

#endif
