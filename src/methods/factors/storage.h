/* A state whose matrix is kept as factors. The argument of the shrinkage is low rank plus sparse,
 * and is only ever multiplied by. A step adds at most about a quarter to the rank, up to a cap. */
#ifndef FALC_METHODS_FACTORS_STORAGE_H
#define FALC_METHODS_FACTORS_STORAGE_H

#include "linalg/sampling.h"
#include "linalg/subspace.h"
#include "methods/falc/state.h"

extern const Storage FACTORED_STORAGE;

typedef struct Factored {
    State *state;
    Sampling sampling;
    Subspace subspace;
    Index cap;   /* on the rank */
    bool raised; /* the cap, since the last step; so it stays */
    double cut;  /* the norm of what the cap took from the last step, over the step size */
} Factored;

/* For a state that has been loaded. It must stay where it is. */
bool factored_create(State *state, Factored *factored);

/* Of the matrix's entries. */
double factored_sampled_share(const Factored *factored);

/* An estimate of the largest singular value of the sampled data. */
double factored_data_norm(Factored *factored);

void factored_raise_cap(Factored *factored);

#endif
