/* Linear expressions in the variables: the nodes of the operator graph. A node may have several
 * parents. Constructors pass a NULL input through, so a chain needs one test at its end. */
#ifndef FALC_MODEL_EXPR_H
#define FALC_MODEL_EXPR_H

#include "ops/operator.h"

typedef enum { EXPR_VARIABLE, EXPR_OPERATOR, EXPR_SUM, EXPR_STACK } ExprKind;

typedef struct Expr Expr;
struct Expr {
    ExprKind kind;
    Shape shape;
    Index variable;     /* EXPR_VARIABLE: its number */
    const Operator *op; /* EXPR_OPERATOR */
    const Expr **inputs;
    Index input_count;
};

const Expr *expr_variable(Index variable, Shape shape, Arena *arena);

/* The input as a complex value. The constructors below do this wherever the fields meet. */
const Expr *expr_complex(const Expr *input, Arena *arena);

const Expr *expr_apply(const OperatorKind *kind, OperatorArgs args, const Expr *input,
                       Arena *arena);

/* The inputs (one or more; the list is copied) share one shape, except that a row and a column of
 * one length may be added. A mismatch names both shapes. */
const Expr *expr_sum(const Expr *const *inputs, Index count, Arena *arena);

/* The inputs' vecs, one below the other. */
const Expr *expr_stack(const Expr *const *inputs, Index count, Arena *arena);

/* The variable's name is the model's to know: a leaf is "variable". */
const char *expr_name(const Expr *expr);

#endif
