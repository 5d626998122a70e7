/* Where a first-order iteration stands. Each schedule takes it over from the one before. */
#ifndef FALC_METHODS_FALC_STATE_H
#define FALC_METHODS_FALC_STATE_H

#include "methods/lower/plan.h"
#include "methods/presolve/presolve.h"

typedef struct {
    double *x;
    double *z; /* K x */
} Iterate;

typedef struct {
    Arena *arena;
    FunctionContext *context;
    Reduction *reduction;
    Plan plan;
    Iterate at;
    double *w;
    double lambda;
    double data_norm; /* of the blocks' offsets, weighted */
    Point point;      /* for state_point */
    double **snapped; /* and its variables that differ from x */
} State;

/* What a step tells of its result, for steering and for the log. Nothing is proved by it. */
typedef struct {
    double primal, dual; /* relative residuals */
    double pairing;      /* sum <w_i, K_i x - c_i> over the blocks that add to the objective */
} Residuals;

/* False once lambda is so small that x is held nearly feasible, and barely moves. */
static inline bool residuals_balance(const Residuals *residuals) {
    static const double MOST_IMBALANCE = 20;
    return residuals->dual <= MOST_IMBALANCE * residuals->primal;
}

/* At zero, and with no lambda yet. `metric` may be NULL, as for plan_create. */
bool state_create(Reduction *reduction, const MetricKind *metric, Lowering *lowering, State *state);

/* Moves to a point of the user's model, as far as that has values. It may be NULL. */
bool state_load(State *state, const Point *given);

/* As a point of the reduced form. The variables are borrowed, and the multipliers are copies. */
Point state_point(State *state);

/* A bound scales the multipliers down by their worst violation. Where K = I and the variable's norm
 * can tell in which directions that lies, it loses less if it is taken off the point's first. */
void state_trim_duals(State *state);

/* Right after a step: p(x) + <q, x> + <w, K x - c> - g*(w). */
double state_lagrangian(const State *state);

/* Right after a step: roughly the objective, at next to no cost. */
double state_objective(const State *state, const Residuals *residuals);

/* The memory of a state and of all that works on it, for a form that need not be compiled. */
double dense_doubles(const Form *form, const MetricKind *metric);

/* At zero. */
bool iterate_create(const State *state, Iterate *iterate);
void iterate_release(const State *state, Iterate *iterate);

#endif
