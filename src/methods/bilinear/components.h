/* The columns of Z = [A; B], each of which adds one rank to X = A B^T. */
#ifndef FALC_METHODS_BILINEAR_COMPONENTS_H
#define FALC_METHODS_BILINEAR_COMPONENTS_H

#include "linalg/subspace.h"
#include "methods/bilinear/descent.h"

/* Sets the leading ones to those of scale x the factors, as many as there is room for. */
void components_read(Descent *descent, const Factors *factors, double scale);

/* Makes those from `first` on small and random, so that they can grow where X lacks a rank. */
void components_seed(Descent *descent, Index first, Random *random);

/* Leaves X as it is, and makes them its singular vectors, in order, with A and B of equal norms. */
bool components_align(Descent *descent, Workspace *workspace);

/* Descent only ever multiplies a small singular value, so it is slow to grow and never reaches 0.
 * This moves each to where the objective, as a function of it alone, is least, and counts those
 * that are alive. The dead merely shrink. One is dead if, were it gone, the errors would not pull
 * it back harder than 1 + `margin` times the penalty. */
bool components_rescale(Descent *descent, double margin, Arena *arena, Index *alive);

/* The SVD of scale x X without the dead, in double precision. It lies in the subspace. */
bool components_write(const Descent *descent, double margin, double scale, Subspace *subspace,
                      Factors *factors);

#endif
