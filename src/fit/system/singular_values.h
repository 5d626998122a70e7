/* The singular values of a Hankel matrix that may be too large to form. */
#ifndef FALC_FIT_SYSTEM_SINGULAR_VALUES_H
#define FALC_FIT_SYSTEM_SINGULAR_VALUES_H

#include "linalg/hankel.h"

typedef struct {
    double negligible; /* values under this share of the first may be given as 0; or 0 */
    double deadline;   /* by clock_seconds: those not found by then are NaN */
    Index wanted;      /* those after so many may be NaN too */
} SingularValueGoal;

/* All of them, descending, as a column. */
bool hankel_singular_values(HankelLayout layout, const double *x, SingularValueGoal goal,
                            Arena *arena, Matrix *sigma);

#endif
