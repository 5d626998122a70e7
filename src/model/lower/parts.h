/* A model's terms made ready to evaluate. The iteration and the certificate share them. */
#ifndef FALC_MODEL_LOWER_PARTS_H
#define FALC_MODEL_LOWER_PARTS_H

#include "model/linear_map.h"
#include "model/lower/layout.h"

/* f(K x - offset) */
typedef struct {
    const Function *f;
    const LinearMap *map;
    const double *offset; /* zeros if the term has none; NULL for the term of a factored variable */
    Index size;
    Selection selection; /* if K is an injective chain */
} Part;

/* One for each term. */
Part *parts_create(const Layout *layout, FunctionContext *context);

/* The gradient of a linear part's function, which is also its one possible multiplier. */
double *part_slope(const Part *part, Arena *arena);

/* The variables' entries end to end. */
typedef struct {
    double *all;
    double **of; /* where each variable starts */
    Index size;
} Packed;

bool packed_create(const Model *model, Arena *arena, Packed *packed);

#endif
