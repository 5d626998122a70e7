/* The iterate seam: how is the point held and stepped? Each kind drives its own schedules. */
#ifndef FALC_ENGINE_ITERATE_ITERATE_H
#define FALC_ENGINE_ITERATE_ITERATE_H

#include "engine/explain.h"
#include "engine/solver.h"

typedef struct {
    const char *name;
    bool (*suits)(const Form *form, const Settings *settings); /* not compiled yet */
    /* If so, `run` starts from solver->presolved, and the finishers have their turn. If not, it
     * gets the user's form, and calls solver_compile only if it wants the common proof. */
    bool presolves;
    bool clips;    /* wild data are first clipped, as they are for all that presolve */
    bool factored; /* its only variable is never formed */
    void (*explain)(Explainer *explainer, Reduction *reduction);
    /* Goes on until the solve is over, leaving the answer and its certificate in the solver. Or it
     * leaves off, and hands a start on to the next kind that suits. False on an error. */
    bool (*run)(Solver *solver);
} IterateKind;

extern const IterateKind ITERATE_PAPER, ITERATE_PANELS, ITERATE_VARIATION, ITERATE_LASSO,
    ITERATE_FOURIER, ITERATE_BILINEAR, ITERATE_FACTORED, ITERATE_DENSE;

/* The first kind that suits, after the given one if that is not NULL. */
const IterateKind *iterate_choose(const Form *form, const Settings *settings,
                                  const IterateKind *after);

#endif
