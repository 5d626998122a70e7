/* The data of a bp problem, seen as a regression of b on the columns of A. */
#ifndef FALC_PROBLEM_TYPES_BP_REGRESSION_H
#define FALC_PROBLEM_TYPES_BP_REGRESSION_H

#include "problem/path/path.h"

typedef struct {
    const Expr *x;
    const Expr *fitted;             /* A x, plus the intercept */
    const Matrix *a;                /* NULL if A is an expression */
    const Matrix *b;                /* shaped as `fitted`, or a row for a column */
    Samples rows;                   /* those of the files that are kept */
    const Matrix *weights, *groups; /* as the user gave them, or NULL */
    const Matrix *scales;           /* of x in its norm: the weights, standardised; or NULL */
    Matrix deviations;              /* of the columns of A, if it is standardised */
    double ridge;
    bool has_intercept, is_standardized, is_nonnegative;
} Regression;

/* Reads the keys, and adds the variables. */
bool regression_read(Builder *builder, Regression *regression);

/* The weights times the columns' standard deviations. NULL on failure. */
const Matrix *regression_scales(const Regression *regression, const double *deviations,
                                Arena *arena);

/* Adds all terms but the residual's. */
bool regression_add_objective(const Regression *regression, const Matrix *scales, double penalty,
                              double ridge, Model *model, Arena *arena);

/* The problem's state is its Regression. */
extern const PathKind PATH_OF_REGRESSION;

#endif
