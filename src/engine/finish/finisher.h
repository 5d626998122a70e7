/* The finisher seam: what will it cost to propose an exact point and its multipliers? It is rent or
 * buy: first-order steps go on until they have cost about as much as a finisher will. Whatever that
 * proposes, the certificate accepts or rejects. */
#ifndef FALC_ENGINE_FINISH_FINISHER_H
#define FALC_ENGINE_FINISH_FINISHER_H

#include "engine/explain.h"
#include "engine/solver.h"
#include "engine/state.h"
#include "linalg/augmented/augmented.h"

typedef struct {
    const Form *form; /* compiled, and presolved for every method */
    const Settings *settings;
    Series *series;   /* or NULL */
    Arena *scratch;   /* freed when `run` returns */
    Arena *arena;     /* freed when the solve ends */
    void *kept;       /* the finisher's own, from one attempt of this solve to the next */
    Index steps;      /* taken so far */
    double step_cost; /* of one of them */

    /* The engine's. */
    Solver *solver;
    State *state;
    Point point;
    Index last_run;
    double least_cost;
    double rent; /* paid by other work than steps, since the last run */
} Attempt;

/* Costs are multiplications at the speed of a step's products, which a dense factorisation
 * outruns about eight times. */
typedef struct {
    const char *description;
    bool starts_afresh; /* it takes nothing from the steps, so any other work is rent as well */
    bool (*suits)(const Form *form); /* by its structure; it may not be compiled yet */
    /* Optional: its cost and memory, from a form that is not compiled; infinite if too much. */
    Expense (*foresee)(const Form *form, bool closely);
    /* Asked every few steps. At 0 it runs before the first; infinite means not now. */
    double (*cost)(Attempt *attempt);
    bool (*run)(Attempt *attempt); /* returns whether a later attempt could do better */
} FinisherKind;

extern const FinisherKind FINISH_HOMOGENEOUS, FINISH_SUPPORT, FINISH_BARRIER;

/* Where the iteration stands; before the first step the start, whose arrays may be missing, or
 * NULL. Not to be changed. */
const Point *attempt_point(Attempt *attempt);

/* For a finisher that learns its true cost on the way. If this is false it should return true, and
 * is run again once the steps have cost that much. */
bool attempt_affords(Attempt *attempt, double cost);

/* Before a piece of work that may come to nothing. It counts as rent towards the finishers that
 * start afresh; if this is false it would pay for one of them, and is better left undone. */
bool attempt_spend(Attempt *attempt, double work);

/* The rest return whether the finisher should go on. x has an array for each variable, and y one
 * for each atom that keeps a dual; they are not changed. */

/* Counts one of the finisher's steps, and minds the limits. The figures are for the log. */
bool attempt_step(Attempt *attempt, double objective, double infeasibility, double gap);

/* The solver's certificate is then that of the offer. */
bool attempt_offer(Attempt *attempt, double *const *x, double *const *y);

/* Multipliers that balance, and prove a positive bound for the constraints alone. */
bool attempt_offer_farkas(Attempt *attempt, double *const *y);

/* A feasible point, and a direction along which the objective falls for ever. */
bool attempt_offer_descent(Attempt *attempt, double *const *x, double *const *direction);

/* For the engine. */

bool finishing_create(Solver *solver);

/* `state` is NULL before the first step. While the first few make `headway`, no finisher
 * starts afresh. */
void finish_if_paid_for(Solver *solver, State *state, bool headway);

/* For steps that can get no further: runs what those up to the limit would have paid for. */
void finish_as_last_resort(Solver *solver, State *state);

void finishing_explain(Explainer *explainer, const Form *form);

#endif
