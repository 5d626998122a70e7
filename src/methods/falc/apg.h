/* Accelerated proximal gradient (the paper's figure 1) on the augmented Lagrangian, for blocks
 * whose multipliers are clamps. The gradient at x is q + K^T w+, with the next multiplier
 *     w+ = clamp(K x - c + lambda w). */
#ifndef FALC_METHODS_FALC_APG_H
#define FALC_METHODS_FALC_APG_H

#include "methods/falc/state.h"

typedef struct {
    State *state; /* its w is w+ at its x */
    Iterate previous, older;
    double *center;   /* the subproblem's w */
    Clamp *clamps;    /* of each block, at the extrapolated point */
    double t;         /* Nesterov's sequence */
    double momentum;  /* of the last step */
    double curvature; /* the step is lambda / curvature */
    bool adapts;      /* backtracks the curvature, and restarts the momentum */
} Apg;

typedef struct {
    Residuals residuals;
    double subgradient;     /* of the subproblem, estimated */
    double multiplier_move; /* ||w+ - w||, in the same units */
} ApgStep;

bool apg_suits(const Plan *plan);

/* It must stay where it is. */
bool apg_create(State *state, bool adapts, Apg *apg);

void apg_release(Apg *apg);

/* Gives up the momentum, and the pages that it takes, for when memory is about to peak. */
void apg_shed(Apg *apg);

/* Starts a subproblem from the state's x, w and lambda. A step must follow. */
void apg_recenter(Apg *apg);

ApgStep apg_step(Apg *apg);

#endif
