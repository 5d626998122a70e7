/* What a problem type works with as it turns a checked document into a Problem. */
#ifndef FALC_PROBLEM_BUILDER_H
#define FALC_PROBLEM_BUILDER_H

#include "ops/shape.h"
#include "problem/keys.h"
#include "problem/outputs.h"

typedef struct {
    const char *u, *sigma, *v;
} FactorNames;

typedef struct NamedLegend NamedLegend;

typedef struct Details {
    ProblemTree *tree;
    const ProblemType *type;
    void *state;                 /* the type's own */
    FactorNames factor_names;    /* of the first variable; NULL if they are not written */
    bool factors_only;           /* the variable itself is too large to write */
    Index residual_term;         /* the term that fits the data, or -1 */
    const char **dual_names;     /* one a term */
    NamedLegend *legends;        /* of the outputs: a list */
    const struct Driver *driver; /* NULL for one plain solve */
    struct PenaltyPath *path;    /* NULL without the key */
    const double *penalty;       /* the one that the driver chose, or NULL */
    NamedMatrix truth;           /* of one output, where other data implies it */
    Warnings unchecked; /* what verify takes on trust, each as "output or key: what of it" */
} Details;

typedef struct {
    ProblemTree *tree;
    const cJSON *root;
    Arena *arena;
    Problem *problem;
    Details *details;
    const Expr **variables; /* one for each of the model's */
    const Matrix *observed; /* sparse: the entries seen of the first variable, if not all are */
    bool has_offsets;       /* which stand in where a row or column has none of those */
} Builder;

/* NULL on failure, which the functions that take an expression pass on. */
const Expr *builder_add_variable(Builder *builder, const char *name, Shape shape);

/* Adds weight x kind(of), or the constraint that `of` lies in the set `kind`. */
bool builder_add_term(Builder *builder, const FunctionKind *kind, double weight, const Expr *of);

/* The entries of vec(of) that a sparse matrix stores. */
const Expr *builder_select(Builder *builder, const Matrix *pattern, const Expr *of);

/* Writes the first variable's factors as U, sigma and V, and lets `truth` give them. */
void builder_write_factors(Builder *builder);

/* Whether a variable is written only as factors, where it may be. */
static inline bool too_large_to_write(Shape shape) {
    return shape_size(shape) > 25000000;
}

#endif
