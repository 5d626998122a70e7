/* An expression made ready to evaluate. x[j] points to the entries of variable j. */
#ifndef FALC_MODEL_LINEAR_MAP_H
#define FALC_MODEL_LINEAR_MAP_H

#include "model/expr.h"

typedef struct LinearMap LinearMap;

/* Takes the buffers between the nodes; variables, and sums and identities of them, need none. */
LinearMap *linear_map_create(const Expr *expr, Arena *arena);

/* The doubles that linear_map_create would take. */
double linear_map_storage(const Expr *expr);

/* out = K x */
void linear_map_apply(const LinearMap *map, double *const *x, double *out);

/* x += K^T y */
void linear_map_add_adjoint(const LinearMap *map, const double *y, double *const *x);

#endif
