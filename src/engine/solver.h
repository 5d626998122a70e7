/* One solve: the user's form, its prover, the limits and the answer so far. Iterates and finishers
 * offer points to it, and only a certificate that holds can end it as optimal. */
#ifndef FALC_ENGINE_SOLVER_H
#define FALC_ENGINE_SOLVER_H

#include "engine/control/incumbent.h"
#include "engine/control/limits.h"
#include "model/presolve/presolve.h"

typedef struct Finishing Finishing;

typedef struct {
    Settings *settings;
    Series *series; /* or NULL */
    Arena *arena;   /* freed when the solve ends */
    Arena *caller;  /* of the solution; the answer's arrays are moved or copied there */
    FunctionContext context;
    Reduction given;          /* the user's form */
    const Form *form;         /* the same */
    Reduction *presolved;     /* after the steps that help every method */
    const Point *given_start; /* the caller's, or NULL */
    const Point *start;       /* that, or where an iterate left off */
    Limits limits;
    Prover prover;
    Incumbent best;
    Finishing *finishing;
    MethodNames methods;
    Point answer;            /* the last point proved; borrowed */
    Certificate certificate; /* of the answer */
    double lambda;           /* the penalty parameter to go on with, or 0 */
    double tol, feas_tol;    /* to steer by: the user's, or less where a part needs that */
    Index content_at;        /* the step from which a proof is enough, aim or no aim; or 0 */
    bool is_twin;            /* of another solver's problem, with its outliers clipped */
    bool is_rough;           /* such a twin, of which the tolerances are enough: it only scouts */
    bool answer_is_callers;  /* it lives in that arena already */
} Solver;

/* With no model, monitor or series yet. The solver must stay where it is once it has a model. */
Solver solver_create(Settings *settings, const Point *start, Arena *arena, Arena *caller);

/* Takes no memory of the problem's size. */
bool solver_analyse(Solver *solver, const Model *model);

/* Makes the form ready to evaluate and to prove. Does nothing the second time. */
bool solver_compile(Solver *solver);

static inline bool solver_goes_on(const Solver *solver) {
    return !solver->limits.over;
}

/* Whether the solve has ended with a proof of some kind. */
bool solver_has_answer(const Solver *solver);

/* Once a point is proved, the aim, and a bound if there is none, are pursued until the steps number
 * `factor` times as many, and `extra` more. That trades time on a hard problem against digits in
 * its smallest part. */
typedef struct {
    Index factor, extra;
} Patience;

/* To be asked only with a proof in hand: the first call sets the last step. */
bool solver_is_out_of_patience(Solver *solver, Patience patience);

/* These four take the user's variables and multipliers, and return whether the solve goes on. */

/* Makes the point the answer; its multipliers are changed. If it `remembers`, the best of all
 * points is kept, and an answer that ends the solve is a copy. */
bool solver_prove(Solver *solver, const Point *point, bool remembers);

/* Proves the point at which an iterate may leave off. If the solve goes on, the next iterate starts
 * from it, unless it has broken down. */
bool solver_hand_on(Solver *solver, const Point *point);

/* Multipliers that may show the constraints to be infeasible. */
bool solver_offer_farkas(Solver *solver, const Matrix *multipliers);

/* A direction along which the objective may fall for ever from the answer. */
bool solver_offer_descent(Solver *solver, double *const *direction);

/* For a solve that has stopped short: makes the best point the answer, the start and 0 included. */
bool solver_settle(Solver *solver, bool dense);

/* Of all that the solve took, only the answer's arrays go to the caller. */
bool solver_hand_over(const Solver *solver, Point *kept);

#endif
