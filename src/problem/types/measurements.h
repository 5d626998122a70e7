/* Measurements A vec(variable) = b, from the keys A, b and shape. */
#ifndef FALC_PROBLEM_TYPES_MEASUREMENTS_H
#define FALC_PROBLEM_TYPES_MEASUREMENTS_H

#include "problem/data.h"
#include "problem/folds.h"

/* A matrix, or an expression over the variable. */
Check check_measurements;

typedef struct {
    const Expr *variable;
    const Matrix *a;      /* NULL if A is an expression */
    const Expr *measured; /* that expression */
    const Matrix *b;
    Index responses; /* the columns of b, if A is a matrix and b is no vector; else 1 */
    Samples rows;    /* those that are kept */
} Measurements;

/* Also adds the variable. It leaves out each row whose `row_weights` is 0, and under `drop_missing`
 * each that has a NaN. */
bool measurements_read(Builder *builder, const char *name, Measurements *measurements);

/* Refuses weights, the data of `key`, that are complex or negative. */
bool check_weights(Builder *builder, const char *key, const Matrix *weights);

#endif
