/* Whether each part of a problem is resolved on its own scale. The gap and the infeasibility are
 * sums, in which a small term, a small column or the fit beneath a wild outlier can hide. */
#ifndef FALC_ENGINE_PROOF_RESOLUTION_H
#define FALC_ENGINE_PROOF_RESOLUTION_H

#include "engine/proof/prover.h"

/* For a point that has just been bounded, and whose terms have the values prover->values. */
bool resolution_measure(Prover *prover, const Point *point, Certificate *certificate);

#endif
