/* Where a path heads for a ray, and not for an optimum. */
#ifndef FALC_ENGINE_FINISH_BARRIER_NO_OPTIMUM_H
#define FALC_ENGINE_FINISH_BARRIER_NO_OPTIMUM_H

#include "engine/finish/barrier/run.h"

/* Offers the multipliers, if they point to infeasibility. Returns whether to go on. */
bool offer_farkas(const Run *run);

/* The same for equalities that contradict each other, once the path has failed. */
bool offer_contradiction(Run *run);

bool points_to_descent(const Run *run);

/* Seeks a feasible point and a ray along which the objective falls. Returns whether to go on. */
bool seek_descent(Attempt *attempt);

#endif
