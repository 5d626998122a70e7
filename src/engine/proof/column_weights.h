/* The norm in which an imbalance is judged. One in a column of small units counts as much as one in
 * a large, as x is that much larger there. */
#ifndef FALC_ENGINE_PROOF_COLUMN_WEIGHTS_H
#define FALC_ENGINE_PROOF_COLUMN_WEIGHTS_H

#include "engine/proof/duals.h"

/* Sets duals->column_weights and column_lengths, the first time. */
bool column_weights_measure(Duals *duals);

double column_weighted_norm(const Duals *duals, const double *imbalance);

#endif
