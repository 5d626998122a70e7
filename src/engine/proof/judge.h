/* The certificate of a point, from the model alone: nothing that the iteration says is trusted. */
#ifndef FALC_ENGINE_PROOF_JUDGE_H
#define FALC_ENGINE_PROOF_JUDGE_H

#include "engine/engine.h"
#include "engine/proof/restore.h"
#include "linalg/sampling.h"

typedef struct {
    const Layout *layout;
    const Part *parts;
    FunctionContext *context;
    double tol;
    double *yardsticks; /* of the constraints */
    double data_size;   /* the largest of them, or of the offsets */
    double *image;      /* as large as any term */
    double **views;
    double *excess;
    Sizes sizes;
    Duals duals;
    Anchor anchor;
    Sampling sampling; /* a factored layout has this in place of the duals */
    Random random;
} Judge;

/* The judge must stay where it is. */
bool judge_create(const Layout *layout, const Part *parts, FunctionContext *context, double tol,
                  Judge *judge);

/* The point has a dual for each term that layout_keeps_dual. They are restored in place. */
Certificate judge_point(Judge *judge, const Point *point);

/* Relative. An optimum that cannot be told from 0 has no size of its own, and borrows the data's.
 */
double judge_gap(Judge *judge, double objective, double bound);

/* The point's variables, as linear maps take them. */
double *const *judge_views(const Judge *judge, const Point *point);

/* The cheap half of judge_point. */
double judge_infeasibility(Judge *judge, const Point *point);

#endif
