/* The primal half of a step for a matrix that is kept as factors. The argument of the shrinkage is
 * low rank plus sparse, and is only ever multiplied by. */
#ifndef FALC_ENGINE_STEP_FACTORED_H
#define FALC_ENGINE_STEP_FACTORED_H

#include "engine/state.h"
#include "linalg/sampling.h"
#include "linalg/subspace.h"

/* A step d from the extrapolated point to x+, in the metric. */
typedef struct {
    double square; /* <d, d> */
    double onward; /* <d, x+ - x>: negative once the momentum has overshot */
} Stride;

typedef struct {
    State *state;
    Sampling sampling;
    Subspace subspace;
    Index cap;    /* on the rank */
    bool widened; /* since the last step, so the cap stays */
    double cut;   /* the norm of what the cap took from the last step, over the step size */
} Factored;

bool factored_create(State *state, Factored *factored);

/* Of the matrix's entries. */
double factored_sampled_share(const Factored *factored);

/* An estimate of the largest singular value of the sampled data. */
double factored_data_norm(Factored *factored);

void factored_widen(Factored *factored);

/* Caps the rank at that of x, if the step just tried had raised it. Returns whether it did. */
bool factored_narrow(Factored *factored);

/* next = shrink(x + momentum (x - previous) - step K^T w), for the state's x and w. The rank grows
 * by about a quarter at most, and up to the cap. The stride is NAN on failure. */
Stride factored_descend(Factored *factored, const Iterate *previous, double momentum, double step,
                        Iterate *next);

#endif
