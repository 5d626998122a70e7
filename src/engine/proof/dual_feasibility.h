/* Makes nearly feasible multipliers dual-feasible. Once they balance, they are moved towards an
 * anchor that balances too and lies inside every domain, just far enough to enter them all. Without
 * linear terms the anchor is 0, and this divides them by their largest dual norm. */
#ifndef FALC_ENGINE_PROOF_DUAL_FEASIBILITY_H
#define FALC_ENGINE_PROOF_DUAL_FEASIBILITY_H

#include "engine/proof/duals.h"

/* Starts zeroed. */
typedef struct {
    double **y;     /* NULL until 0 has failed to serve */
    double *excess; /* of each term */
    Index searches;
} Anchor;

/* The share of the way to the anchor that it took, or NAN if the duals could not be made so. */
double duals_make_feasible(Duals *duals, Anchor *anchor);

#endif
