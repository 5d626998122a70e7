/* An elastic net at many penalties, on all its rows or without one fold of them. Solved and proved
 * together, they share the factor of the support and the passes over A. */
#ifndef FALC_METHODS_LASSO_PATH_H
#define FALC_METHODS_LASSO_PATH_H

#include "methods/lasso/gap.h"
#include "methods/lasso/gram.h"
#include "model/model.h"
#include "model/settings.h"

/* The caller sets the fields before `whole`. */
typedef struct {
    Index count, folds;   /* of penalties; and of folds, or 0 */
    const Index *fold_of; /* each row */
    const Settings *settings;
    Permit permit;

    Lasso whole;
    double unit;    /* of the objective */
    double entries; /* that a fit passes over: of A, or of what stands in for it */
    Grams grams;    /* with an order of 0 unless A is tall */
    int threads;
} LassoPath;

/* Some falling penalties, which multiply the weights of the norms. */
typedef struct {
    Index count;
    const double *penalties;
    double *start;    /* the variables end to end; it moves on to the last that is proved */
    bool keeps_start; /* for the first penalty, if it can be proved there */

    /* Results, for each penalty before the first that is not proved. */
    Index proved;
    double *x;
    LassoGap *gaps;
    double *squares; /* of the errors on the fold, if there is one */
} Stretch;

/* The doubles that it takes beyond those of a single solve; 0 if the model is no elastic net. */
double lasso_path_storage(const Model *model, Index count, Index folds, Arena *arena);

/* False, with no error, if the model is no elastic net. */
bool lasso_path_prepare(const Model *model, Arena *arena, LassoPath *path);

/* Fits the rows outside a fold, or all if it is NONE. `model` is the path's at a penalty of 1, but
 * for its rows and the weights of its entries. */
bool lasso_path_fit(const LassoPath *path, const Model *model, Index fold, Error *error,
                    Stretch *stretch);

#endif
