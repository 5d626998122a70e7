/* What is done to the components between runs of conjugate gradients. The descent must be
 * restarted after each change. */
#ifndef FALC_METHODS_BILINEAR_COMPONENTS_H
#define FALC_METHODS_BILINEAR_COMPONENTS_H

#include "base/random.h"
#include "linalg/low_rank.h"
#include "methods/bilinear/descent.h"

/* A = U sqrt(sigma) and B = V sqrt(sigma), as far as there is room. The other components are 0. */
void components_read(Descent *descent, const Factors *factors);

/* The singular value decomposition of the product of the first `count`. */
bool components_write(const Descent *descent, Index count, Arena *arena, LowRank *x);

/* Makes those from `first` on random, each with this singular value in the fit's unit. */
void components_randomise(Descent *descent, Index first, double sigma, Random *random);

/* Leaves X as it is, and makes them its singular vectors, in order, with A and B of equal norms. */
bool components_align(Descent *descent, Workspace *workspace);

/* Moves the active components to the front, and counts them. One is active if, without it, the
 * multiplier Y would have -u^T Y v > 1 + `margin`. The gradient must be up to date.
 *
 * Descent changes a small singular value only by a factor, so it grows slowly and never reaches 0.
 * `rescales` moves each active one to where the objective, as a function of it alone, is least, and
 * halves the others. */
bool components_sort(Descent *descent, double margin, bool rescales, Arena *arena, Index *active);

#endif
