/* The least change to the multipliers that cancels an imbalance, by conjugate gradients. */
#ifndef FALC_ENGINE_PROOF_LEAST_SQUARES_H
#define FALC_ENGINE_PROOF_LEAST_SQUARES_H

#include "engine/proof/duals.h"

/* Cancels `imbalance` where `mask` is 1, leaving the absorbers alone; or with a NULL mask,
 * everywhere and through any term. Updates y and the imbalance together, and only if it succeeds
 * to rounding. */
bool least_squares_balance(Duals *duals, double *const *y, const Packed *imbalance,
                           const double *mask, bool move_cones);

#endif
