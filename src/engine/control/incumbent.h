/* The best point seen so far. Any dual-feasible multipliers bound any variables, so the best of
 * each may come from different steps. */
#ifndef FALC_ENGINE_CONTROL_INCUMBENT_H
#define FALC_ENGINE_CONTROL_INCUMBENT_H

#include "engine/proof/prover.h"
#include "linalg/low_rank.h"

/* Starts zeroed, and takes no memory until it is offered a point. */
typedef struct {
    Point point;
    Certificate certificate;
    LowRank low_rank;
    bool borrows; /* no offered point will change any more, so none is copied */
} Incumbent;

/* Takes what is better of a point that has just been proved; all of it, if it meets the aim. */
void incumbent_offer(Incumbent *best, Prover *prover, const Settings *settings, const Point *point,
                     Certificate offered);

/* As certificate_shortfall; infinite before the first point. */
double incumbent_shortfall(const Incumbent *best, const Settings *settings);

#endif
