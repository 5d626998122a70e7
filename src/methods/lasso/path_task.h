/* The lasso's method on a path. It proposes batches, and never a point. */
#ifndef FALC_METHODS_LASSO_PATH_TASK_H
#define FALC_METHODS_LASSO_PATH_TASK_H

#include "methods/method.h"
#include "proof/lasso/evaluator.h"

struct PathTask {
    const Lasso *lasso; /* the task's model, or what stands in for it; measured */
    Index count;
    const double *penalties; /* falling */
    const double *start;
    Index
        finished; /* set as the method learns: the first points of its batch that it is done with */
};

extern const Method METHOD_LASSO_PATH;

#endif
