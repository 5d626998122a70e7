/* Continuation: lambda starts just under the value at which x would stay 0, and shrinks with each
 * update of the multipliers. Problems with exact recovery end here, in a few dozen steps. */
#include "engine/iterate/apg.h"
#include "engine/schedule/schedule.h"
#include "linalg/vector.h"

/* Lambda falls by `shrink` once the subgradient is within `accuracy` of the multiplier's move. */
typedef struct {
    double shrink, accuracy;
    Index most_steps; /* a subproblem that takes them all ends the continuation */
} Pace;

/* Where K = I one step solves a subproblem exactly, and lambda can fall faster. */
static const Pace IDENTITY_PACE = {0.4, 0.7, 6}, GENERAL_PACE = {0.6, 0.3, 12};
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

static bool take_step(Apg *apg, Control *control, ApgStep *step) {
    *step = apg_step(apg);
    if (apg->state->plan.identity &&
        cadence_is_due(&control->cadence, control_counts(control)->iterations, &step->residuals))
        apg_shed(apg);
    return control_step(control, &step->residuals);
}

/* Whether it was solved within the steps allowed, and the solve goes on. */
static bool solve_subproblem(Apg *apg, Control *control, Pace pace, ApgStep *step) {
    apg_recenter(apg);
    control_counts(control)->outer_iterations++;
    for (Index steps = 1; take_step(apg, control, step) && steps < pace.most_steps; steps++)
        if (step->subgradient <= pace.accuracy * step->multiplier_move)
            return true;
    return false;
}

/* An accurate subproblem gives a feasible multiplier, whatever that is centred on. So once the
 * constraints are met, it only remains to go on with it, for as long as it converges quickly. */
static void finish_subproblem(Apg *apg, Control *control, double dual) {
    static const double HEAD_START = 4, RATE = 0.8;
    for (double due = HEAD_START * dual; control_goes_on(control) && dual <= due;) {
        ApgStep step;
        take_step(apg, control, &step);
        dual = step.residuals.dual;
        due *= RATE;
    }
}

/* Returns the last lambda at which the two residuals were in balance. */
static double shrink_while_it_pays(Apg *apg, Control *control) {
    State *state = apg->state;
    Pace pace = state->plan.identity ? IDENTITY_PACE : GENERAL_PACE;
    double balanced = state->lambda;
    Residuals last = {INFINITY, INFINITY, 0};
    for (int setbacks = 0; setbacks < MOST_SETBACKS; state->lambda *= pace.shrink) {
        ApgStep step;
        bool solved = solve_subproblem(apg, control, pace, &step);
        Residuals now = step.residuals;
        double met =
            fmax(fmin(control->solver->tol, control->solver->feas_tol) / 5, RESIDUAL_ROUNDING);
        bool in_balance = residuals_balance(&now);
        if (in_balance)
            balanced = state->lambda;
        if (solved && now.primal <= met)
            finish_subproblem(apg, control, now.dual);
        if (!solved || now.primal <= met)
            break;
        setbacks += now.primal > LEAST_FALL * last.primal ||
                    (!in_balance && now.dual > LEAST_FALL * last.dual);
        last = now;
    }
    return balanced;
}

bool continuation_run(Control *control) {
    State *state = control->state;
    Apg apg;
    if (!apg_create(state, true, &apg))
        return false;
    double vanishing = vanishing_lambda(&apg);
    state->lambda = vanishing > 0 ? FIRST_SHARE * vanishing : 1;
    control->cadence.policy = CHECK_WHEN_PROMISING;
    state->lambda = shrink_while_it_pays(&apg, control);
    apg_release(&apg);
    return !state->arena->exhausted;
}
