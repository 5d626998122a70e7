/* The state of a completion, shared by its parts. */
#ifndef FALC_PROBLEM_TYPES_COMPLETION_COMPLETION_H
#define FALC_PROBLEM_TYPES_COMPLETION_COMPLETION_H

#include "fit/low_rank/offsets.h"
#include "problem/entry_list.h"
#include "problem/path.h"

typedef struct {
    Shape shape;            /* of X, which may be real where M is not */
    const Matrix *observed; /* sparse, in the user's units */
    Centering centering;
    Offsets offsets;
    Matrix centred; /* what the variable fits */
    /* What to predict, if anything: one of these two has entries. */
    Matrix pattern;
    EntryList list;
    Clip clip;
    bool derives_x; /* the variable is Z, from which the offsets and the clip give X */
    bool refits;
    Factors refit; /* of the variable */
} Completion;

/* values[k] = the entry of M at positions[k], as the variable and the offsets give it. */
void completion_estimate(const Value *variable, const Offsets *offsets, Index count,
                         const Index *positions, double *values);

/* What the variable fits, in the variable's field. */
bool completion_target(const Completion *completion, Arena *arena, Matrix *target);

/* As ProblemType's hooks of those names. */
bool completion_solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                      Solution *solution);
bool completion_recall(Problem *problem, const StoredResult *result, Arena *arena);
double completion_bytes(const Problem *problem, double of_solve);
bool completion_assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures);
bool completion_advise(Problem *problem, const Solution *solution, const Statistics *statistics,
                       Arena *arena);

extern const Applier COMPLETION_APPLIER;
extern const Extras COMPLETION_EXTRAS;
extern const PathKind PATH_OF_COMPLETION;

#endif
