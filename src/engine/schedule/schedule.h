/* The schedules: how lambda and the multipliers are steered. Each goes on from the state until the
 * referee ends the solve, unless it says otherwise, and is false if memory ran out. */
#ifndef FALC_ENGINE_SCHEDULE_SCHEDULE_H
#define FALC_ENGINE_SCHEDULE_SCHEDULE_H

#include "engine/referee.h"

bool continuation_suits(const Plan *plan);

/* From a cold start, shrinks lambda with each update for as long as that pays. Leaves off with the
 * lambda to hold. */
bool continuation_run(State *state, Referee *referee);

/* For a factored layout: solves each subproblem under a cap on the rank that widens as needed. */
bool widening_run(State *state, Referee *referee);

/* Updates after every step, and changes lambda rarely. Leaves off at step `last`. */
bool hold_run(State *state, Referee *referee, Index last);

/* The constants with the published values in place of NAN. */
PaperConstants paper_constants(const State *state, PaperConstants given);

/* Figure 2 with section 4. `is_warm` keeps the state's point in place of the published start. */
bool paper_run(State *state, Referee *referee, const PaperConstants *constants, bool is_warm);

#endif
