/* The state of a completion, shared by its parts. */
#ifndef FALC_PROBLEM_TYPES_COMPLETION_COMPLETION_H
#define FALC_PROBLEM_TYPES_COMPLETION_COMPLETION_H

#include "problem/entry_list.h"
#include "problem/path.h"
#include "problem/types/completion/offsets.h"

typedef struct {
    Shape shape;            /* of X, which may be real where M is not */
    const Matrix *observed; /* sparse, in the user's units */
    Centering centering;
    Offsets offsets;
    Matrix centred; /* what the variable fits */
    /* What to predict, if anything: one of these two has entries. */
    Matrix pattern;
    EntryList list;
} Completion;

/* values[k] = the entry of M at positions[k], as the variable and the offsets give it. */
void completion_estimate(const Value *variable, const Offsets *offsets, Index count,
                         const Index *positions, double *values);

extern const Extras COMPLETION_EXTRAS;
extern const PathKind PATH_OF_COMPLETION;

#endif
