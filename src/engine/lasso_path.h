/* An elastic net at many penalties, on all its rows or without one fold of them. The loop and the
 * judge are those of every solve, but the penalties share the method's factor and the proof's
 * passes over A. */
#ifndef FALC_ENGINE_LASSO_PATH_H
#define FALC_ENGINE_LASSO_PATH_H

#include "engine/engine.h"
#include "proof/lasso/gram.h"

/* What the fits share. The caller sets the fields before `whole`. */
typedef struct {
    Index count, folds;   /* of penalties; and of folds, or 0 */
    const Index *fold_of; /* each row */

    Lasso whole;
    double entries; /* that a fit passes over: of A, or of what stands in for it */
    Grams grams;    /* with an order of 0 unless A is tall */
    int threads;
} LassoPath;

/* Some falling penalties, which multiply the weights of the norms. */
typedef struct {
    Index count;
    const double *penalties;
    const double *start; /* the variables end to end */

    /* Results, for each penalty before the first that is not proved. */
    Index proved;
    double *x;
    Certificate *certificates;
    double *squares; /* of the errors on the fold, if there is one */
} LassoStretch;

/* The doubles that it takes beyond those of a single solve; 0 if the model is no elastic net. */
double lasso_path_storage(const Model *model, Index count, Index folds, Arena *arena);

/* False, with no error, if the model is no elastic net. */
bool lasso_path_prepare(const Model *model, const Settings *settings, Arena *arena,
                        LassoPath *path);

/* Fits the rows outside a fold, or all if it is NONE. `model` is that fit's, at a penalty of 1.
 * `outcome` gets a status, the counts and the methods, and no point. */
bool lasso_path_solve(const LassoPath *path, const Model *model, Index fold,
                      const Settings *settings, const Monitor *monitor, Error *error,
                      LassoStretch *stretch, Solution *outcome);

#endif
