/* The state as a point of the model: what is judged, and written. */
#ifndef FALC_ENGINE_CANDIDATE_H
#define FALC_ENGINE_CANDIDATE_H

#include "engine/state.h"

typedef struct {
    Point point;
    double **storage;      /* for the variables that are not simply the state's */
    Selection *selections; /* by which the eliminated ones enter their blocks */
} Candidate;

bool candidate_create(const Layout *layout, Arena *arena, Candidate *candidate);

/* Where an eliminated variable takes up the rest of an equality, its entries at the level of the
 * iteration's noise are left out. `allowances`, one for each term, may limit the norm of those.
 * The point borrows from the state. */
void candidate_take(Candidate *candidate, const State *state, const double *allowances);

/* Makes the point's dense variables its own. */
void candidate_detach(Candidate *candidate, const Model *model);

/* The certificate scales the duals down by their worst violation. Where K = I and the variable's
 * norm can tell in which directions that lies, it costs less of the bound to take it off there
 * first. */
void candidate_trim_duals(Candidate *candidate, const Plan *plan);

/* The point's duals, from multipliers in the plan's form. */
void candidate_take_duals(Candidate *candidate, const Plan *plan, const double *w);

#endif
