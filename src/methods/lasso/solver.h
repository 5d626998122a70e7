/* Solves an elastic net for one penalty after another. Most entries stay 0, so the work is done on
 * a working set of columns, and one pass over all of A then checks a batch of penalties. */
#ifndef FALC_METHODS_LASSO_SOLVER_H
#define FALC_METHODS_LASSO_SOLVER_H

#include "methods/lasso/active_set.h"
#include "methods/lasso/gap.h"

typedef struct {
    Estimate at;
    LassoGap latest; /* from the last pass over all the columns */
    double tol;
    Permit permit;
    Subset working, spare;
    bool *is_working;
    Index foreseen; /* the size of the support, until sweeps of the working set show it */
    ActiveSet active, weightless;
    double rent;      /* what sweeps have cost at this penalty */
    double *gradient; /* on the working set */
    double *misfit;
    double *residuals, *gradients; /* of that pass, a column a penalty */
} LassoSolver;

/* The doubles that it and the proof take for an A of this shape, at a guess of the support. */
double lasso_solver_storage(Shape shape);

bool lasso_solver_create(const Lasso *lasso, double tol, Permit permit, Arena *arena,
                         LassoSolver *solver);

/* Moves to x, as far as the charges allow it, and judges it at that penalty. */
void lasso_solver_start(LassoSolver *solver, const double *x, double penalty);

/* From the start, gives each penalty a column of `x` and its certificate, which may still fall
 * short of the tolerance where rounding stands in the way. Returns for how many it did so, before
 * it gave up or was stopped. The estimate is left at the last. */
Index lasso_solve(LassoSolver *solver, Index count, const double *penalties, double *x,
                  LassoGap *gaps);

#endif
