/* A variable's value in the form that is wanted, whichever form the solver left it in. */
#ifndef FALC_FIT_LOW_RANK_VALUE_H
#define FALC_FIT_LOW_RANK_VALUE_H

#include "model/point.h"

/* A copy that the caller may change. */
bool value_to_dense(const Value *value, Arena *arena, Matrix *dense);

/* Its own factors, borrowed; or else its singular triplets that are above rounding. */
bool value_to_factors(const Value *value, Arena *arena, Factors *factors);

#endif
