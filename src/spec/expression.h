/* Expressions: a variable's name, or {"op": ..., "of": expression}. */
#ifndef FALC_SPEC_EXPRESSION_H
#define FALC_SPEC_EXPRESSION_H

#include "spec/builder.h"

Check check_expression;

/* Over the variables that the builder has so far. NULL on failure. */
const Expr *expression_read(Builder *builder, const cJSON *node);

#endif
