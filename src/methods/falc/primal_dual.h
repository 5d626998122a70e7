/* One multiplier update and one prox step in turn:
 *     w+ = the multiplier of u - c, for u = K x + lambda w
 *     x+ = prox(x - lambda M^-1 (q + K^T (2 w+ - w)))
 * The map is firmly nonexpansive in ||u||^2 + ||x||_M^2 - ||K x||^2, so Anderson acceleration can
 * be safeguarded. Where M = K^T K it depends on u alone, and is Douglas-Rachford splitting. */
#ifndef FALC_METHODS_FALC_PRIMAL_DUAL_H
#define FALC_METHODS_FALC_PRIMAL_DUAL_H

#include "methods/falc/anderson.h"
#include "methods/falc/state.h"

typedef struct {
    State *state;
    double *u;
    double *x, *z; /* where the next step starts; NULL if u is enough */
    double unit;   /* of u and x */
    Anderson anderson;
} PrimalDual;

/* Starts from the state's x, w and lambda. */
bool primal_dual_create(State *state, Arena *arena, PrimalDual *steps);

/* Goes on from the state's x, w and lambda, after one of them was changed. */
void primal_dual_restart(PrimalDual *a);

Residuals primal_dual_step(PrimalDual *a);

#endif
