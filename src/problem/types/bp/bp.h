/* The state of a bp problem, shared by its parts. */
#ifndef FALC_PROBLEM_TYPES_BP_BP_H
#define FALC_PROBLEM_TYPES_BP_BP_H

#include "fit/regression/least_squares.h"
#include "problem/driver.h"

typedef struct {
    Regression regression; /* first, since a path's data is a pointer to the state */
    bool wants_refit;
    Coefficients refit;
    bool checks_refit; /* verify does, unless the result was stopped before its end */
} BasisPursuit;

/* For a b of several columns. */
extern const Driver BP_RESPONSES_DRIVER;

/* As in ProblemType. */
extern const Extras BP_EXTRAS;
extern const Applier BP_APPLIER;
bool bp_solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
              Solution *solution);
bool bp_recall(Problem *problem, const StoredResult *result, Arena *arena);
bool bp_assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures);

#endif
