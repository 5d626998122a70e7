/* The best point seen so far. Any dual-feasible multipliers bound any variables, so the best of
 * each may come from different steps. */
#ifndef FALC_ENGINE_BEST_H
#define FALC_ENGINE_BEST_H

#include "engine/proof/judge.h"
#include "linalg/low_rank.h"

/* Starts zeroed, and takes no memory until it is offered a point. */
typedef struct {
    Point point;
    Certificate certificate;
    LowRank low_rank;
} Best;

/* Copies what is better of a point that the judge has just seen. */
void best_offer(Best *best, Judge *judge, const Settings *settings, const Point *point,
                Certificate offered);

/* As certificate_shortfall; infinite before the first point. */
double best_shortfall(const Best *best, const Settings *settings);

#endif
