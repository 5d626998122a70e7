/* The sums over a ray, from which the judge tells that a model has no optimum. */
#ifndef FALC_PROOF_RAYS_H
#define FALC_PROOF_RAYS_H

#include "proof/prover.h"

/* False where the structure shows that the constraints can be met. */
bool may_be_infeasible(const Form *form, Arena *arena);

/* Repairs the constraints' multipliers into a Farkas ray, in at most so many steps of conjugate
 * gradients, and has it judged. It must pass with room to spare, so that it passes again once it is
 * stored. If that gives STATUS_INFEASIBLE, *ray is the ray until the next call. */
Status prove_infeasible(Prover *prover, const Matrix *multipliers, Index steps, Matrix **ray);

/* The verdict on such a stored ray. */
Status prove_infeasible_again(Prover *prover, const Matrix *ray);

/* STATUS_UNBOUNDED if the certificate is that of a feasible point, and the objective falls for ever
 * along the ray, one matrix a variable, while the constraints stay met. */
Status prove_unbounded(Prover *prover, const Certificate *from, const Matrix *ray);

#endif
