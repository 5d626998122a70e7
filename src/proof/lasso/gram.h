/* With R^T R the Gram matrix of [A b], |A x - b| = |R (x, -1)|. So a tall A is read once, and a
 * small square matrix then stands in for it, or for its rows outside any fold. */
#ifndef FALC_PROOF_LASSO_GRAM_H
#define FALC_PROOF_LASSO_GRAM_H

#include "model/lasso.h"

typedef struct {
    Index rows, order, folds;
    const double *whole, *of_folds; /* upper triangles */
} Grams;

/* `fold_of` is NULL if there are no folds. */
bool grams_create(const Lasso *lasso, Index folds, const Index *fold_of, Arena *arena,
                  Grams *grams);

/* Replaces A and b by what stands in for them without a fold, which may be NONE. False, with no
 * error, if the columns are so nearly dependent that it would not serve. */
bool grams_stand_in(const Grams *grams, Index fold, Arena *arena, Lasso *lasso);

/* |A x - b|^2 on the rows of a fold, for each of `count` columns of x. */
bool grams_score(const Grams *grams, Index fold, Index count, const double *x, Arena *arena,
                 double *squares);

#endif
