/* Expressions: a variable's name, or {"op": ..., "of": expression}. */
#ifndef FALC_PROBLEM_EXPRESSION_H
#define FALC_PROBLEM_EXPRESSION_H

#include "problem/builder.h"

Check check_expression;

/* Over the variables that the builder has so far. NULL on failure. */
const Expr *expression_read(Builder *builder, const cJSON *node);

/* Whether an operator in it gives complex values of real ones. Reads its data to tell. */
bool expression_is_complex(Builder *builder, const cJSON *node, bool *is_complex);

#endif
