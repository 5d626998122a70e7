/* How FALC steers lambda and the multipliers: by continuation for as long as that pays, and then by
 * splitting. Both work on a State, and are NULL if memory ran out. */
#ifndef FALC_METHODS_FALC_SCHEDULES_H
#define FALC_METHODS_FALC_SCHEDULES_H

#include "methods/falc/stepping.h"

typedef struct Continuation Continuation;
typedef struct Splitting Splitting;

bool continuation_suits(const Plan *plan);

/* From a cold start. */
Continuation *continuation_create(State *state);

/* Before each step: updates the multipliers and lambda if that is due. `met` is the residual at
 * which the constraints count as met. False once it no longer pays; it has then given its memory
 * back, and left the state with the lambda to hold. */
bool continuation_goes_on(Continuation *continuation, double met, Counts *counts);

Residuals continuation_step(Continuation *continuation);

/* Gives up what memory it can, as that is about to peak in a check. */
void continuation_shed(Continuation *continuation);

Splitting *splitting_create(Stepping *stepping, Arena *arena);

Residuals splitting_step(Splitting *splitting);

#endif
