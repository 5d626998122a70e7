/* What the proof by panels needs to know of D. Every rank has the same figures. */
#ifndef FALC_PROOF_PANELS_SURVEY_H
#define FALC_PROOF_PANELS_SURVEY_H

#include "linalg/panels.h"
#include "model/robust_pca.h"

#include <math.h>

typedef struct {
    double median, spread; /* as in Bulk */
    double
        variation; /* the norm of D less its median; of the bulk alone, if D has gross outliers */
    double most_variation; /* that any fit of D is granted, given that within the lines */
    bool gross;
    double norm;       /* D's Frobenius norm */
    double size;       /* D's fit_norm */
    double data_scale; /* against which a miss of the constraint is judged */
    /* The scales of the lines, for a constraint: of this rank's rows of the long side, and of the
     * panels' columns. */
    double *rows, *columns;
    double finest; /* the least of them, on all ranks */
} Survey;

bool survey_take(const RobustPca *pca, const Panels *panels, Buffer *memory, Arena *arena,
                 Survey *survey);

/* Of the norm of a ball, or the l2 norm, among these three. */
static inline double fit_norm(const RobustPca *pca, double most, double sum, double squares) {
    return pca->fit == FIT_LINF_BALL ? most : pca->fit == FIT_L1_BALL ? sum : sqrt(squares);
}

#endif
