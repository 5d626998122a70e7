#include "base/knob.h"
#include "engine/schedule/schedule.h"
#include "engine/step/apg.h"
#include "linalg/vector.h"
#include "model/lower/metric.h"

static bool is_norm(const Unknown *u) {
    return u->p && u->p->spec.kind->role == ROLE_NORM && !u->offset;
}

bool continuation_suits(const Plan *plan) {
    bool has_norm = false;
    for (const Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++) {
        if (u->size && !is_norm(u))
            return plan->layout->factored;
        has_norm |= is_norm(u);
    }
    return has_norm && plan->block_count > 0 && !plan->linear && apg_suits(plan);
}

/* Of the norm's argument, where entry i of x has the gradient g_i. */
static const double *selected_gradient(const Unknown *u, const double *gradient) {
    for (Index i = 0; u->argument && i < u->p->size; i++) {
        double d = selection_coefficient(u->selection, i);
        u->argument[i] = d != 0 ? gradient[selection_position(u->selection, i)] / d : 0;
    }
    return u->argument ? u->argument : gradient;
}

/* The lambda above which the first step would stay at 0: the dual norm of the data. */
static double vanishing_lambda(Apg *apg) {
    const Plan *plan = &apg->state->plan;
    if (plan->layout->factored)
        return factored_data_norm(&apg->factored) / layout_own_weight(plan->layout, 0);
    const double *gradient = plan->blocks[0].offset;
    if (!plan->layout->identity) {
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

static bool take_step(Apg *apg, Referee *referee, ApgStep *step) {
    *step = apg_step(apg);
    if (apg->state->plan.layout->identity && referee_would_check(referee, &step->residuals))
        apg_shed(apg);
    return referee_step(referee, &step->residuals);
}

/* Until the subproblem is solved about as well as its multiplier is known. Returns the steps. */
static Index solve_subproblem(Apg *apg, Referee *referee, Index most, ApgStep *step) {
    apg_recenter(apg);
    referee->counts.outer_iterations++;
    Index steps = 1;
    while (take_step(apg, referee, step) && steps < most &&
             step->subgradient > (apg->state->plan.layout->identity ? KNOB(INNER, 0.7) : KNOB(INNER2, 0.45)) * step->multiplier_move)
        steps++;
    return steps;
}

/* An accurate subproblem gives a feasible multiplier, whatever that is centred on. So once the
 * constraints are met, all that is left is to go on with it, for as long as it converges quickly. */
static void finish_subproblem(Apg *apg, Referee *referee, double dual) {
    for (double due = KNOB(FSLACK, 4) * dual; !referee->over && dual <= due; due *= KNOB(FRATE, 0.8)) {
        ApgStep step;
        take_step(apg, referee, &step);
        dual = step.residuals.dual;
    }
}

static void shrink_while_it_pays(Apg *apg, Referee *referee) {
    State *state = apg->state;
    const Index most = (Index)KNOB(MOST, 6);
    double goal = KNOB(GOAL, 0.2) * fmin(referee->settings->tol, referee->settings->feas_tol);
    double balanced = state->lambda, last_dual = INFINITY, last_primal = INFINITY;
    for (int setbacks = 0; setbacks < KNOB(SETBACKS, 5);) {
        ApgStep step;
        Index steps = solve_subproblem(apg, referee, most, &step);
        if (step.residuals.dual <= KNOB(BALANCE, 20) * step.residuals.primal)
            balanced = state->lambda;
        if (referee->over || steps == most)
            break;
        if (step.residuals.primal <= fmax(goal, 1e-14)) {
            finish_subproblem(apg, referee, step.residuals.dual);
            break;
        }
        setbacks += (balanced != state->lambda && step.residuals.dual > KNOB(FALL, 0.9) * last_dual) || step.residuals.primal > 0.9 * last_primal;
        last_primal = step.residuals.primal;
        last_dual = step.residuals.dual;
        state->lambda *= steps == 1 && step.subgradient < KNOB(EASY, 0.3) * step.multiplier_move ? KNOB(SHRINK, 0.4) : KNOB(SHRINK, 0.4);
    }
    state->lambda = balanced;
}

static void hold_factored(Apg *apg, Referee *referee, bool is_warm) {
    referee->policy = CHECK_WHEN_PROMISING;
    if (!is_warm)
        apg->state->lambda *= KNOB(FHOLD, 0.5);
    for (ApgStep step; !referee->over;)
        solve_subproblem(apg, referee, (Index)KNOB(FMOST, 50), &step);
}

bool continuation_run(State *state, Referee *referee) {
    Apg apg;
    if (!apg_create(state, true, &apg))
        return false;
    bool is_warm = state->lambda > 0;
    if (!is_warm) {
        double vanishing = vanishing_lambda(&apg);
        state->lambda = vanishing > 0 ? KNOB(START, 0.8) * vanishing : 1;
    }
    referee->policy = CHECK_WHEN_PROMISING;
    if (state->plan.layout->factored)
        hold_factored(&apg, referee, is_warm);
    else
        shrink_while_it_pays(&apg, referee);
    apg_release(&apg);
    return !state->arena->exhausted;
}
