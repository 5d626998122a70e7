/* The operators by name, and expressions as a tree: a variable's name, or
 * {"op": ..., "of": expression}. */
#ifndef FALC_PROBLEM_EXPRESSION_H
#define FALC_PROBLEM_EXPRESSION_H

#include "problem/call.h"

/* Each means an OperatorKind, but for sum and stack, which join several inputs and mean NULL. */
extern const Choice OPERATORS[];

bool operator_args(const Call *call, Shape input, Arena *arena, OperatorArgs *args);

Check check_expression;

/* Over the variables that the builder has so far. NULL on failure. */
const Expr *expression_read(Builder *builder, const cJSON *node);

/* Whether an operator in it gives complex values of real ones. Reads its data to tell. */
bool expression_is_complex(Builder *builder, const cJSON *node, bool *is_complex);

/* Whether `of` is a select, and data of this shape fits its input but not its output. */
bool selects_from(const Expr *of, Shape data);

/* The entries of `data` that a select picks, as a column. NULL on failure. */
const Matrix *select_entries(const OperatorArgs *select, const Matrix *data, Arena *arena);

/* As data_read, for what `of` is compared with. Data as large as the input of a select gives the
 * entries selected, and may hold anything elsewhere. */
bool expression_read_target(Builder *builder, const cJSON *object, const char *key, DataRole role,
                            const Expr *of, const Matrix **target);

#endif
