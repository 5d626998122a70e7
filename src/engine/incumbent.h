/* The best point seen so far. Any feasible multipliers bound any variables, so the best of each may
 * come from different steps. */
#ifndef FALC_ENGINE_INCUMBENT_H
#define FALC_ENGINE_INCUMBENT_H

#include "linalg/low_rank.h"
#include "methods/task.h"

/* Starts zeroed, and takes no memory until it is offered a point. */
typedef struct {
    Point point;
    Certificate certificate;
    LowRank *low_ranks; /* copies of factors: the first variable's, then each multiplier's */
    bool borrows;       /* no offered point will change any more, so none is copied */
} Incumbent;

static inline bool point_is_lazy(const Point *point) {
    return point->variables && point->variables[0].dense.lazy;
}

/* Takes what is better of a point that has just been proved; all of it, if it meets the aim. A lazy
 * point is taken whole, and borrowed. Returns whether it took the variables. */
bool incumbent_offer(Incumbent *best, Task *task, const Point *point, Certificate offered);

/* As aim_shortfall; infinite before the first point. */
double incumbent_shortfall(const Incumbent *best, Aim aim);

static inline bool incumbent_holds(const Incumbent *best, const Settings *settings) {
    return best->point.duals && certificate_holds(&best->certificate, settings);
}

#endif
