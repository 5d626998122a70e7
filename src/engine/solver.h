/* One solve: its task, its limits, and what has been proved so far. */
#ifndef FALC_ENGINE_SOLVER_H
#define FALC_ENGINE_SOLVER_H

#include "engine/incumbent.h"
#include "engine/limits.h"
#include "methods/method.h"

typedef struct {
    Task task;
    Limits limits;
    MethodNames methods;
    const Point *given_start; /* the caller's, or NULL */
    Incumbent best;
    Point answer;            /* the last point proved, or the best at the end; borrowed */
    Certificate certificate; /* of the answer */
    double lambda;           /* the penalty parameter to go on with, or 0 */
    Index proofs;            /* so far */
    Index aim_ends;          /* the step from which a proof is enough, aim or no aim; or 0 */
    double first_step; /* the seconds that it would have taken, if that kept it from running */
    bool is_clipped;   /* its model is another solver's, with the outliers clipped */
    bool is_rough;     /* such a one, of which the tolerances are enough */
} Solver;

/* With no model or series yet. `limits` may have been used by another solver. */
Solver solver_create(Settings *settings, const Point *start, Limits limits, Arena *arena,
                     Arena *answers);

/* Takes no memory of the problem's size. The solver must stay where it is from now on. */
bool solver_analyse(Solver *solver, const Model *model);

/* Whether it has ended with a status that the judge granted. */
static inline bool solver_is_proved(const Solver *solver) {
    return solver->limits.over && status_is_proved(solver->limits.status);
}

/* loop.c */

/* The first method that suits; or, if `after` is not NULL, the first after that one. */
const Method *method_choose(const Form *form, const Settings *settings, const Method *after);

/* Whether finishers take turns with it. */
bool method_has_finishers(const Method *method, const Settings *settings);

/* Runs the methods from `first` on, until the solve is over and has its answer. */
bool loop_run(Solver *solver, const Method *first);

/* clipping.c: if the data have gross outliers, solves the problem with those clipped, from that
 * method on. That ends the solve, unless they turn out to be no outliers. */
bool clipping_run(Solver *solver, const Method *first);

/* lasso_path.c: has the points of a path judged, and tells the method. That ends the solve once
 * every penalty is proved, or one cannot be. False on an error. */
bool solver_prove_batch(Solver *solver, const Method *method, void *self, struct LassoBatch *batch);

/* answer.c. All are false on an error. */

/* Has the point judged, and makes it the answer; its multipliers are changed. */
bool solver_prove(Solver *solver, const Point *point);

/* Ends the solve if the answer, or the best point with it, is optimal and fine enough. The answer
 * is offered as the best point if it `is_kept`, or is within the tolerances; a lazy one only if it
 * is optimal, or the last. Returns whether it became the best. */
bool solver_weigh(Solver *solver, bool is_kept);

/* Ends the solve if the proposal has a ray that proves what it claims. Most rays of a drift prove
 * nothing, so their repair may take only so many steps. */
bool solver_try_rays(Solver *solver, const Proposal *proposal, Index steps);

/* For a solve that has stopped short: makes the best point the answer, the start and 0 included. */
bool solver_settle(Solver *solver, Layout layout);

/* Of all that the solve took, only the answer's arrays go to the caller. */
bool solver_hand_over(const Solver *solver, Point *kept);

#endif
