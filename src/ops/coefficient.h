/* A data matrix made ready for products, dense or compressed as suits its density. What it
 * multiplies is in its own field. */
#ifndef FALC_OPS_COEFFICIENT_H
#define FALC_OPS_COEFFICIENT_H

#include "linalg/sparse.h"

typedef struct Coefficient {
    Shape shape;
    const double *dense; /* NULL when `sparse` holds it */
    Sparse sparse;
    bool is_identity;
} Coefficient;

bool coefficient_create(const Matrix *matrix, Arena *arena, Coefficient *a);

/* Whether op(A) op(A)^T = I to rounding, judged on a random vector. False on failure. */
bool coefficient_test_orthonormal(const Coefficient *a, Orientation of_a, Arena *arena,
                                  bool *orthonormal);

/* Y += op(A) X, where X and Y have `cols` columns. */
void coefficient_add_left(const Coefficient *a, Orientation of_a, Index cols, const double *x,
                          double *y);

/* Y += X op(A), where X and Y have `rows` rows. */
void coefficient_add_right(const Coefficient *a, Orientation of_a, Index rows, const double *x,
                           double *y);

#endif
