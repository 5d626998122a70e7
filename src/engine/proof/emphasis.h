/* The norm in which an imbalance is judged. One in a column of small units counts as much as one in
 * a large, as x is that much larger there. */
#ifndef FALC_ENGINE_PROOF_EMPHASIS_H
#define FALC_ENGINE_PROOF_EMPHASIS_H

#include "engine/proof/duals.h"

/* Sets duals->emphasis, the first time; the scales must be measured. */
bool emphasis_measure(Duals *duals);

double emphasised_norm(const Duals *duals, const double *imbalance);

#endif
