/* A design taken apart by rows. */
#ifndef FALC_LINALG_DESIGN_ROWS_H
#define FALC_LINALG_DESIGN_ROWS_H

#include "linalg/design.h"

/* A copy with these rows only, which ascend strictly. */
bool design_keep_rows(const Design *a, Index count, const Index *rows, Arena *arena, Design *kept);

/* A copy with each row multiplied by its factor. */
bool design_scale_rows(const Design *a, const double *factors, Arena *arena, Design *scaled);

/* For each group of rows, the upper triangle of the Gram matrix of [A b], one after the other, from
 * one pass. `group_of` is NULL for a single group. NULL on failure. */
double *design_grams(const Design *a, const double *b, Index groups, const Index *group_of,
                     Arena *arena);

#endif
