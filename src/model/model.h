/* The operator graph: minimise the sum of f(K x - c) over its terms, where a term whose f is a set
 * is a constraint. The arena owns all of it. */
#ifndef FALC_MODEL_MODEL_H
#define FALC_MODEL_MODEL_H

#include "model/expr.h"
#include "prox/function.h"

typedef struct {
    const char *name;
    Shape shape;
} Variable;

typedef struct {
    FunctionSpec function;
    const Expr *of;
    const Matrix *minus; /* NULL, 1 x 1 or the shape of `of` (a row serves as a column); borrowed */
} Term;

/* Starts zeroed. */
typedef struct {
    Variable *variables;
    Term *terms;
    Index variable_count, term_count;
} Model;

/* Returns the expression that stands for the new variable. */
const Expr *model_add_variable(Model *model, const char *name, Shape shape, Arena *arena);

/* Checks the term's data against the shape of `of`, which may be NULL after a failure. */
bool model_add_term(Model *model, Term term, Arena *arena);

static inline bool term_is_constraint(const Term *term) {
    return term->function.kind->role == ROLE_SET;
}

#endif
