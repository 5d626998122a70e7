/* Without an optimum the iterates drift: the multipliers along a ray that proves infeasibility, or
 * the variables along a ray of descent. This tries their drift at growing intervals. */
#ifndef FALC_ENGINE_RAY_WATCH_H
#define FALC_ENGINE_RAY_WATCH_H

#include "engine/candidate.h"
#include "engine/proof/judge.h"

/* Starts zeroed. */
typedef struct {
    Index next_look;
    double infeasibility; /* at the last look */
    double *w;            /* the multipliers then */
    Packed x;             /* the variables then */
    Duals duals;
    Matrix *ray;
} RayWatch;

/* For a candidate that was just judged; `infeasibility` is 0 if within tolerance. A proof of
 * infeasibility replaces the candidate's duals. */
bool ray_watch_finds(RayWatch *watch, const State *state, Judge *judge, Candidate *candidate,
                     Index steps, double infeasibility, Status *found);

#endif
