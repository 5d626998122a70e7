/* The schedules: how lambda and the multipliers are steered. Each goes on from the control's state
 * for as long as the control lets it, unless it says otherwise, and is false if memory ran out. */
#ifndef FALC_ENGINE_SCHEDULE_SCHEDULE_H
#define FALC_ENGINE_SCHEDULE_SCHEDULE_H

#include "engine/control/control.h"

typedef struct Factored Factored;

bool continuation_suits(const Plan *plan);

/* From a cold start, shrinks lambda with each update for as long as that pays. Leaves off with the
 * lambda to hold. */
bool continuation_run(Control *control);

/* For a factored state: solves each subproblem under a cap on the rank that rises as needed. */
bool rank_continuation_run(Control *control, Factored *factored);

/* Updates after every step, and changes lambda rarely. Leaves off at step `last`. */
bool splitting_run(Control *control, Index last);

#endif
