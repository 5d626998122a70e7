/* Measurements A vec(variable) = b, from the keys A, b and shape. */
#ifndef FALC_PROBLEM_TYPES_MEASUREMENTS_H
#define FALC_PROBLEM_TYPES_MEASUREMENTS_H

#include "problem/data.h"
#include "problem/path/folds.h"

/* A matrix, or an expression over the variable. */
Check check_measurements;

typedef struct {
    const Expr *variable, *measured;
    const Matrix *a; /* NULL if A is an expression */
    const Matrix *b; /* in the field of `measured` */
    Samples rows;    /* those that are kept */
} Measurements;

/* Also adds the variable. With `drop_missing`, a row that has a NaN is left out. */
bool measurements_read(Builder *builder, const char *name, bool drop_missing,
                       Measurements *measurements);

#endif
