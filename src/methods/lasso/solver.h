/* Solves an elastic net for one penalty after another. Most blocks stay 0, so the work is done on a
 * working set of them. Its points are gathered in a batch, which one pass over all of A then
 * checks:
 *
 *     advance until the batch is full;  lasso_evaluate;  review;  and again until all are done. */
#ifndef FALC_METHODS_LASSO_SOLVER_H
#define FALC_METHODS_LASSO_SOLVER_H

#include "methods/lasso/active_set.h"
#include "methods/lasso/block_descent.h"
#include "proof/lasso/evaluator.h"

/* What is being done at the present penalty. */
typedef enum {
    DESCENDING, /* by sweeps, until a factor is paid for */
    FACTORING,  /* the active set solves it exactly */
    BALANCING,  /* it does so for the free columns alone, after the sweeps */
} LassoPhase;

typedef struct {
    Estimate at;
    double tol;
    Index count, done; /* penalties */
    const double *penalties;
    double objective, gap; /* estimates from the last review; the gap is relative */

    LassoBatch batch; /* of the penalties from `done` on */
    Index filled;     /* of its points */
    bool is_exact[MAX_BATCH];
    double aim;   /* the gap for the sweeps to reach in this batch */
    Index passes; /* since a penalty was last finished; NONE until the start has been reviewed */

    Subset working, free_columns;
    bool *is_working;
    Index foreseen; /* the size of the support, until sweeps of the working set show it */

    LassoPhase phase;
    double rent, best_gap; /* of the sweeps at this penalty: their cost, and what they reached */
    Index idle_checks, conjugate_steps;
    double *gradient, *packed_gradient; /* of the working set: by column, and in its order */
    ActiveSet active, balance;
    BlockDescent *blocks; /* NULL without groups */
} LassoSolver;

/* The doubles that it and the proof take for an A of this shape, at a guess of the support. */
double lasso_solver_storage(Shape shape);

/* The lasso has been measured. The start, as far as the regularisers allow it, is the first batch,
 * and is kept for the first penalty if it is good enough. */
bool lasso_solver_create(const Lasso *lasso, double tol, Index count, const double *penalties,
                         const double *start, Arena *arena, LassoSolver *solver);

static inline bool lasso_batch_is_full(const LassoSolver *solver) {
    return solver->filled == solver->batch.count;
}

/* One short step towards a full batch. False if it can get no further. */
bool lasso_solver_advance(LassoSolver *solver);

/* Once the batch has been evaluated: returns how many of its first points need no more work, and
 * plans the next. Those points stay in the batch until the solver advances. */
Index lasso_solver_review(LassoSolver *solver);

/* Takes up the last penalty again, with a smaller tolerance. */
void lasso_solver_reopen(LassoSolver *solver, double tol);

#endif
