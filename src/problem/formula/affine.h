/* The value of an expression in a formula: gain K x + factor C, where x is the variables.
 *
 * The two numbers stay apart from K and C until a term is made. So b - A @ x, -A @ x + b and
 * A @ x - b all come to the same operator and the same data, and nothing is copied to negate it. */
#ifndef FALC_PROBLEM_FORMULA_AFFINE_H
#define FALC_PROBLEM_FORMULA_AFFINE_H

#include "problem/data.h"

typedef struct {
    const Expr *linear;     /* K x; NULL for data alone */
    const Matrix *constant; /* C: NULL, 1 x 1, or of a shape that agrees with K x */
    double gain, factor;
    const char *name; /* of the data that C is, for messages; NULL once it has been changed */
} Affine;

static inline Shape affine_shape(const Affine *a) {
    return a->linear ? a->linear->shape : a->constant->shape;
}

static inline Affine affine_times(Affine a, double number) {
    a.gain *= number;
    a.factor *= number;
    return a;
}

bool affine_create_number(double number, Arena *arena, Affine *a);

/* Whether it is one real number, which is then *number. */
bool affine_is_number(const Affine *a, double *number);

/* A 1 x 1 value is repeated over the shape. */
bool affine_spread(Affine *a, Shape shape, Arena *arena);

/* The operator acts on K as a node of the graph, and on C at once. */
bool affine_apply(Affine *a, const OperatorKind *kind, OperatorArgs args, Arena *arena);

/* The sum of the entries. */
bool affine_total(Affine *a, Arena *arena);

/* These may change the parts. */
bool affine_sum(Affine *parts, Index count, Arena *arena, Affine *sum);
bool affine_stack(Affine *parts, Index count, Arena *arena, Affine *stack);

/* gain K x as a node of the graph. NULL on failure. */
const Expr *affine_expr(const Affine *a, Arena *arena);

/* factor C, or 0 if there is no C, checked for its role. NULL on failure. */
const Matrix *affine_data(const Affine *a, DataRole role, Arena *arena);

#endif
