/* Robust PCA, recognised from the graph:
 *     minimise  nuclear |L|_* + l1 |S|_1 + fit(L + S - D)
 * where the fit sees all the entries or a selection of them. An exact fit may also be written
 * without S, as l1 |L - D|_1. */
#ifndef FALC_MODEL_ROBUST_PCA_H
#define FALC_MODEL_ROBUST_PCA_H

#include "linalg/lazy.h"
#include "model/form.h"

typedef enum { FIT_EXACT, FIT_SQUARES, FIT_L2_BALL, FIT_LINF_BALL, FIT_L1_BALL } FitKind;

typedef struct {
    Index low, sparse; /* the variables; `sparse` may be NONE */
    Index fit_term;    /* the term with the data, and with the one multiplier that is kept */
    Index low_term, sparse_term; /* the norms; the second is the fit, if there is no S */
    double nuclear, l1;
    FitKind fit;
    double radius, squares; /* of a ball; the weight of the sum of squares */
    Matrix data;            /* in the shape of L, and NaN where it is not observed */
    Index observed;
    bool selects; /* the multiplier is a column, with the observed entries alone */
} RobustPca;

static inline bool robust_pca_is_constrained(const RobustPca *pca) {
    return pca->sparse != NONE && pca->fit != FIT_SQUARES;
}

/* False if the form is no such thing, is complex, or memory ran out. */
bool robust_pca_find(const Form *form, Arena *arena, RobustPca *pca);

#endif
