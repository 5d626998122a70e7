/* Chooses the penalty of a system's identification, and perhaps the rows of its matrix, by the
 * models that they lead to. */
#ifndef FALC_FIT_SYSTEM_PENALTY_SEARCH_H
#define FALC_FIT_SYSTEM_PENALTY_SEARCH_H

#include "fit/sequence.h"
#include "fit/system/identification.h"

typedef struct {
    Experiment *experiment;
    Term *nuclear_norm; /* of the projected matrix, in `model`; its weight is the penalty */
    const Model *model;
    Index order; /* or NONE */
    bool grows_rows;
} PenaltySearch;

/* Leaves the experiment and the term at what it chose. `start` may be NULL. */
bool penalty_search_run(const PenaltySearch *search, Sequence *sequence, const Point *start,
                        Arena *arena, Solution *solution);

#endif
