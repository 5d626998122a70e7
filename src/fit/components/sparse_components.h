/* Sparse principal components by count. Each in turn takes the support that a search finds best for
 * what the earlier ones leave of Sigma. On that support, whose covariance is C, the best loading v
 * has
 *
 *     v v' = argmax <C, X> subject to |X|_* <= 1,
 *
 * and the sum of these convex problems is the model that is proved. The supports are not. */
#ifndef FALC_FIT_COMPONENTS_SPARSE_COMPONENTS_H
#define FALC_FIT_COMPONENTS_SPARSE_COMPONENTS_H

#include "fit/sequence.h"

typedef struct {
    const Matrix *sigma;
    Model model;         /* a variable X1, X2, ... for each component */
    Matrix loadings;     /* a column a component */
    Matrix *covariances; /* each one's C, padded with zeros; in shares of the total variance */
    Index searched;      /* the components that a search reached before any limit */
    bool are_best;       /* each loading is within its count, and the best on its support */
} SparseComponents;

/* `sizes` has the most nonzeros of each component. */
bool components_create(const Matrix *sigma, Index count, const Index *sizes, Arena *arena,
                       SparseComponents *components);

/* Finds the loadings, and proves them on their supports. Those that a limit leaves out are 0. */
bool components_search(SparseComponents *components, Sequence *sequence, Arena *arena,
                       Solution *solution);

/* In place of a search: sets up the model for loadings that were stored, and judges them. */
bool components_adopt(SparseComponents *components, const double *loadings, Arena *arena);

#endif
