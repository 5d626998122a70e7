/* Proofs that there is no optimum. Both hold out to RAY_REACH. */
#ifndef FALC_ENGINE_PROOF_RAYS_H
#define FALC_ENGINE_PROOF_RAYS_H

#include "engine/proof/prover.h"

/* False where the structure shows that the constraints can be met. */
bool may_be_infeasible(const Form *form, Arena *arena);

/* If the constraints' multipliers can be tidied into a Farkas ray, which balances and proves a
 * positive bound for a zero objective: that ray, until the next call. Else NULL. */
Matrix *prove_infeasible(Prover *prover, const Matrix *multipliers);

/* The same, but it gives up after so many steps of least squares. */
Matrix *prove_infeasible_within(Prover *prover, const Matrix *multipliers, Index steps);

/* Whether the objective falls for ever along the direction, while the constraints stay met. */
bool prove_descent(Prover *prover, double *const *direction);

#endif
