/* Data written in the problem file itself. */
#ifndef FALC_PROBLEM_INLINE_ARRAY_H
#define FALC_PROBLEM_INLINE_ARRAY_H

#include "linalg/matrix.h"
#include "problem/json.h"

/* An array of rows, a flat array (a column) or a number. null is NaN; true and false are 1, 0. */
bool inline_array_read(const cJSON *node, Arena *arena, Matrix *matrix);

#endif
