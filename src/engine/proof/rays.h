/* Proofs that there is no optimum. Both hold up to a reach: no feasible point, or no end to the
 * descent, within 10^9 times the size that the data suggests. */
#ifndef FALC_ENGINE_PROOF_RAYS_H
#define FALC_ENGINE_PROOF_RAYS_H

#include "engine/proof/judge.h"

/* False where the structure shows that the constraints can be met. */
bool may_be_infeasible(const Layout *layout);

/* Whether the multipliers, once tidied in place, are a Farkas ray: they balance, and prove a
 * positive bound for a zero objective. `duals` were created for the constraints only. */
bool proves_infeasible(Duals *duals, const Matrix *multipliers);

/* Whether the objective falls for ever along the direction, while the constraints stay met. */
bool proves_descent(Judge *judge, double *const *direction);

#endif
