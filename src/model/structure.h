/* What can be told of an expression without evaluating it. */
#ifndef FALC_MODEL_STRUCTURE_H
#define FALC_MODEL_STRUCTURE_H

#include "model/expr.h"

/* An expression whose every entry is a multiple of one entry of one variable. K^T K is diagonal. */
typedef struct {
    Index variable; /* NONE if the expression is no such chain */
    bool injective; /* no entry of the variable is used twice */
    bool in_order;  /* entry i comes from entry i, and every entry is used */
    bool scaled;    /* some multiple may differ from 1 */
    bool uneven;    /* the multiples may differ from one another */
    bool has_zero;  /* one may be 0 */
} Chain;

Chain chain_of(const Expr *expr);

static inline bool chain_is_identity(Chain chain) {
    return chain.variable != NONE && chain.in_order && !chain.scaled;
}

/* The chain's double i is coefficients[i] x (the variable's double positions[i]). */
typedef struct {
    const Index *positions;     /* NULL when in order */
    const double *coefficients; /* NULL when all are 1 */
} Selection;

bool selection_of(const Expr *chain, Arena *arena, Selection *selection);

static inline Index selection_position(Selection selection, Index i) {
    return selection.positions ? selection.positions[i] : i;
}

static inline double selection_coefficient(Selection selection, Index i) {
    return selection.coefficients ? selection.coefficients[i] : 1;
}

/* Passes over operators that only reshape. */
const Expr *expr_core(const Expr *expr);

/* How often a variable occurs. */
Index expr_uses(const Expr *expr, Index variable);

/* Whether K K^T = I, and so ||K|| = 1. */
bool expr_has_orthonormal_rows(const Expr *expr);

/* Roughly the multiplications of one product. */
double expr_cost(const Expr *expr);

/* How many entries its data matrices store. */
double expr_data_entries(const Expr *expr);

/* At least the norm of K with its entries' signs dropped, but for a small factor: the size of the
 * terms that may cancel in a product. It takes a pass over the data. */
double expr_norm_bound(const Expr *expr);

/* The operator, if the expression is one applied to a variable; else NULL. */
const Operator *expr_lone_operator(const Expr *expr);

/* The same for an explicit matrix, and for a list of entries. */
const Matrix *expr_matrix(const Expr *expr);
const OperatorArgs *expr_selected(const Expr *expr);

/* Whether the expression is a plain selection of (a sum of the variable and other things). */
bool expr_is_offset_by(const Expr *expr, Index variable);

/* For such an expression: the same with the variable alone in the sum, or with all but it. */
const Expr *expr_split(const Expr *expr, Index variable, bool alone, Arena *arena);

#endif
