/* The way in: a point of the user's model goes to the evaluator that can read it, and that one's
 * sums to the judge. A prover analyses the model for itself, and trusts nothing that a method says.
 * Each function that returns a bool or a pointer is false or NULL only on an error. */
#ifndef FALC_PROOF_PROVER_H
#define FALC_PROOF_PROVER_H

#include "proof/evaluator.h"

typedef struct Prover Prover;

/* It takes no memory of the problem's size until it is given a point. Work that is foreseen to end
 * after the `deadline` (0 for none) is not begun, and a proof may then fail. */
Prover *prover_create(const Model *model, const Settings *settings, double deadline, Arena *arena);

/* Spares full decompositions from now on. The subspaces that the functions of this compiled form
 * last worked in are taken as guesses, which are tested before use. It may be NULL. */
void prover_take_hints(Prover *prover, const Form *hints);

/* The point has a multiplier for each atom that keeps one. They are made feasible in place. */
bool prover_certify(Prover *prover, const Point *point, Certificate *certificate);

/* As judge_pair and judge_gap, on the natural sizes of the latest point's evaluator. */
Certificate prover_pair(Prover *prover, Certificate primal, const Certificate *dual);
double prover_gap(Prover *prover, double objective, double bound);

/* The state of that evaluator, which is created if need be. Others may read its facts of the data.
 */
void *prover_evaluator(Prover *prover, const Evaluator *evaluator);

#endif
