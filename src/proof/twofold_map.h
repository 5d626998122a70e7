/* An expression's products in twice the working precision, so that what cancels in them is not
 * replaced by rounding errors. Fast transforms, which are unitary, are still taken in double, and
 * so is any operator with too many entries to list. x[j] is variable j, or NULL to leave it out. */
#ifndef FALC_PROOF_TWOFOLD_MAP_H
#define FALC_PROOF_TWOFOLD_MAP_H

#include "linalg/twofold.h"
#include "model/expr.h"

typedef struct TwofoldMap TwofoldMap;

TwofoldMap *twofold_map_create(const Expr *expr, Arena *arena);

/* out = K x - offset, rounded once. The offset may be NULL. */
void twofold_map_apply(const TwofoldMap *map, double *const *x, const double *offset, double *out);

/* The same, and for each entry the sum of |a x| over the coefficients a that went into it and may
 * have been rounded when they were stored. The data's own error is DBL_EPSILON of that. */
void twofold_map_apply_data(const TwofoldMap *map, double *const *x, double *out, double *rounded);

/* x += K^T y, for the variables whose `high` is not NULL. */
void twofold_map_add_adjoint(const TwofoldMap *map, const double *y, const Twofold *x);

#endif
