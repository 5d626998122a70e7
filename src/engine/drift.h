/* Without an optimum the steps drift: the multipliers along a ray that proves infeasibility, or the
 * variables along a ray of descent. This measures their drift at growing intervals. */
#ifndef FALC_ENGINE_DRIFT_H
#define FALC_ENGINE_DRIFT_H

#include "methods/method.h"

/* Starts zeroed. */
typedef struct {
    Index next_look;
    double infeasibility;  /* at the last look; 0 before the first */
    Matrix *last, *change; /* one for each variable, and then one for each term */
} Drift;

/* Looks at a point if it is time to, before a proof changes its multipliers. Returns whether so. */
bool drift_measure(Drift *drift, const Task *task, const Point *point);

/* Adds the ray that is worth trying, if any, given that point's certificate. */
void drift_propose(Drift *drift, const Task *task, const Certificate *certificate,
                   Proposal *proposal);

#endif
