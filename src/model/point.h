/* Values for a model's variables and multipliers, in the user's units. */
#ifndef FALC_MODEL_POINT_H
#define FALC_MODEL_POINT_H

#include "linalg/matrix.h"

/* At least one of the two forms is there. */
typedef struct {
    Matrix dense;    /* values is NULL for a variable that was solved in factored form */
    Factors factors; /* sigma is NULL unless a term is the nuclear norm of this very variable */
} Value;

typedef struct {
    Value *variables; /* one for each of the model's */
    /* One for each term, dense, shaped as its expression. The values are NULL where the others
     * imply them: for a term that the engine handles through its variable's prox. */
    Matrix *duals;
    /* NULL, or one for each term: a multiplier that is never formed has a sigma here instead. */
    Factors *dual_factors;
    Matrix *ray;   /* of an unbounded model, else NULL: a direction for each variable, dense */
    double lambda; /* the penalty parameter to go on with, or 0 */
} Point;

#endif
