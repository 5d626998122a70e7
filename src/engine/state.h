/* Where the iteration stands. Each schedule takes it over from the one before. */
#ifndef FALC_ENGINE_STATE_H
#define FALC_ENGINE_STATE_H

#include "engine/engine.h"
#include "linalg/low_rank.h"
#include "model/lower/plan.h"

#include <math.h>

typedef struct {
    double *x;        /* NULL in a factored layout */
    double *z;        /* K x; the same array as x where K = I */
    LowRank low_rank; /* x in a factored layout */
} Iterate;

typedef struct {
    Arena *arena;
    FunctionContext *context;
    Plan plan;
    Iterate at;
    double *w;
    double lambda;
    double data_norm; /* of the blocks' offsets, weighted */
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

/* At zero, and with no lambda yet. */
bool state_create(const Layout *layout, const Part *parts, FunctionContext *context, State *state);

/* Moves to a point, as far as that has values. */
bool state_load(State *state, const Point *point);

/* Back to zero. */
void state_clear(State *state);

/* Right after a step: p(x) + <q, x> + <w, K x - c> - g*(w). */
double state_lagrangian(const State *state);

/* Right after a step: roughly the objective, at next to no cost. */
double state_objective(const State *state, const Residuals *residuals);

static inline bool block_adds_to_objective(const Block *block) {
    return block->g->spec.kind->role != ROLE_SET || block->cap < INFINITY;
}

/* a / b, where nothing over nothing is small. */
static inline double ratio(double a, double b) {
    return a == 0 ? 0 : a / b;
}

bool iterate_create(const State *state, Iterate *iterate);
void iterate_release(const State *state, Iterate *iterate);

#endif
