/* The first variable's factors as the three named matrices U, sigma and V. */
#ifndef FALC_PROBLEM_FACTOR_OUTPUTS_H
#define FALC_PROBLEM_FACTOR_OUTPUTS_H

#include "problem/builder.h"

void factor_outputs_add(FactorNames names, const Factors *factors, Outputs *outputs);

/* The way back, from a list that has all three. Shapes that do not fit are an error. */
bool factor_outputs_take(FactorNames names, Shape shape, const Outputs *outputs, Arena *arena,
                         Factors *factors);

/* The same for the problem's first variable. */
bool factor_outputs_gather(const Problem *problem, const Outputs *outputs, Arena *arena,
                           Factors *factors);

/* Whether a value's factors are a singular value decomposition, and of its dense form if it has
 * one. */
bool factor_outputs_agree(const Value *value, Arena *arena, bool *agree);

#endif
