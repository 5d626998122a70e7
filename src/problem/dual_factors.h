/* The dual of the nuclear norm of a Hankel matrix that is never formed. A result holds the factors
 * of its low-rank part, under its name with _U, _sigma and _V. */
#ifndef FALC_PROBLEM_DUAL_FACTORS_H
#define FALC_PROBLEM_DUAL_FACTORS_H

#include "problem/builder.h"

/* The term whose dual may be held so, or NONE. */
Index dual_factors_term(const Model *model);

/* Whether memory ran out, the arena tells. */
FactorNames dual_factors_names(const Problem *problem, Index term, Arena *arena);

/* As outputs_promise, for that term's dual in either form. */
void dual_factors_promise(const Problem *problem, Index term, bool as_factors, Arena *arena,
                          Outputs *outputs);

#endif
