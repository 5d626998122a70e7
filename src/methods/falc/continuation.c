/* Continuation: lambda starts just under the value at which x would stay 0, and shrinks with each
 * update of the multipliers. Problems with exact recovery end here, in a few dozen steps. */
#include "linalg/vector.h"
#include "methods/falc/apg.h"
#include "methods/falc/schedules.h"

/* Lambda falls by `shrink` once the subgradient is within `accuracy` of the multiplier's move. */
typedef struct {
    double shrink, accuracy;
    Index most_steps; /* a subproblem that takes them all ends the continuation */
} ShrinkRule;

/* Where K = I one step solves a subproblem exactly, and lambda can fall faster. */
static const ShrinkRule IDENTITY_RULE = {0.4, 0.7, 6}, GENERAL_RULE = {0.6, 0.3, 12};
static const double FIRST_SHARE = 0.8; /* of the lambda at which x would stay 0 */
static const double LEAST_FALL = 0.9;  /* of a residual, for an update to count as progress */
enum { MOST_SETBACKS = 5 };

static bool is_norm(const Unknown *u) {
    return u->p && u->p->spec.kind->role == ROLE_NORM && !u->own->offset;
}

bool continuation_suits(const Plan *plan) {
    bool has_norm = false;
    for (const Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++) {
        if (u->size && !is_norm(u))
            return false;
        has_norm |= is_norm(u);
    }
    return has_norm && plan->block_count > 0 && !plan->linear && apg_suits(plan);
}

/* Of the norm's argument, where entry i of x has the gradient g_i. */
static const double *selected_gradient(const Unknown *u, const double *gradient) {
    for (Index i = 0; u->argument && i < u->p->size; i++) {
        double d = selection_coefficient(u->own->selection, i);
        u->argument[i] = d != 0 ? gradient[selection_position(u->own->selection, i)] / d : 0;
    }
    return u->argument ? u->argument : gradient;
}

/* The lambda above which the first step would stay at 0: the dual norm of the data. */
static double vanishing_lambda(Apg *apg) {
    const Plan *plan = &apg->state->plan;
    const double *gradient = plan->blocks[0].offset;
    if (!plan->identity) {
        for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
            vector_scale(b->size, b->weight, b->offset, apg->older.z + b->start);
        plan_adjoint(plan, apg->older.z, apg->older.x);
        gradient = apg->older.x;
    }
    double lambda = 0;
    for (const Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++)
        if (u->p)
            lambda = fmax(lambda,
                          function_vanishing_step(u->p, selected_gradient(u, gradient + u->start)));
    return lambda;
}

struct Continuation {
    Apg apg;
    ShrinkRule rule;
    ApgStep step;    /* the last */
    Index steps;     /* of this subproblem; 0 before the first */
    Residuals last;  /* at the end of the one before */
    int setbacks;    /* subproblems that made no progress */
    double balanced; /* the last lambda at which the two residuals were in balance */
    /* Once the constraints are met: the dual residual that the next step must reach; else NAN. */
    double due;
};

Continuation *continuation_create(State *state) {
    Continuation *c = ARENA_NEW(state->arena, Continuation, 1);
    if (!c || !apg_create(state, true, &c->apg))
        return NULL;
    double vanishing = vanishing_lambda(&c->apg);
    c->balanced = state->lambda = vanishing > 0 ? FIRST_SHARE * vanishing : 1;
    c->rule = state->plan.identity ? IDENTITY_RULE : GENERAL_RULE;
    c->last = (Residuals){INFINITY, INFINITY, 0};
    c->due = NAN;
    return c;
}

static bool begin_subproblem(Continuation *c, Counts *counts) {
    apg_recenter(&c->apg);
    counts->outer_iterations++;
    c->steps = 0;
    return true;
}

/* An accurate subproblem gives a feasible multiplier, whatever that is centred on. So once the
 * constraints are met, it only remains to go on with it, for as long as it converges quickly. */
static bool pays(Continuation *c, double met, Counts *counts) {
    static const double HEAD_START = 4, RATE = 0.8;
    State *state = c->apg.state;
    Residuals now = c->step.residuals;
    if (c->steps == 0)
        return begin_subproblem(c, counts);
    if (!isnan(c->due))
        return now.dual <= (c->due *= RATE);
    bool is_too_long = c->steps >= c->rule.most_steps;
    if (!is_too_long && !(c->step.subgradient <= c->rule.accuracy * c->step.multiplier_move))
        return true;
    bool in_balance = residuals_balance(&now);
    if (in_balance)
        c->balanced = state->lambda;
    if (is_too_long || now.primal <= met) {
        c->due = HEAD_START * now.dual;
        return !is_too_long;
    }
    c->setbacks += now.primal > LEAST_FALL * c->last.primal ||
                   (!in_balance && now.dual > LEAST_FALL * c->last.dual);
    c->last = now;
    state->lambda *= c->rule.shrink;
    return c->setbacks < MOST_SETBACKS && begin_subproblem(c, counts);
}

bool continuation_goes_on(Continuation *c, double met, Counts *counts) {
    if (pays(c, met, counts))
        return true;
    c->apg.state->lambda = c->balanced;
    apg_release(&c->apg);
    return false;
}

Residuals continuation_step(Continuation *c) {
    c->steps++;
    c->step = apg_step(&c->apg);
    return c->step.residuals;
}

void continuation_shed(Continuation *c) {
    if (c->apg.state->plan.identity)
        apg_shed(&c->apg);
}
