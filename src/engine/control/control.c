#include "engine/control/control.h"

#include "engine/finish/finisher.h"

static const double IMPROVED = 0.9; /* of the best shortfall, for a check to count as progress */

static Point user_point(const Control *c, double allowed_miss) {
    return postsolve(c->state->reduction, NULL, allowed_miss, state_point(c->state));
}

Point control_point(const Control *c) {
    return user_point(c, INFINITY);
}

Control control_create(Solver *s, State *state) {
    Control c = {.solver = s,
                 .state = state,
                 .cadence = cadence_create(state, s->settings->tol, s->limits.counts.iterations),
                 .dual_lag = 1};
    for (Reduction *r = state->reduction; r && solver_goes_on(s); r = r->parent)
        if (r->farkas) {
            Point point = control_point(&c);
            solver_prove(s, &point, false);
            solver_offer_farkas(s,
                                postsolve(r->parent, NULL, 0, (Point){.duals = r->farkas}).duals);
        }
    return c;
}

static bool prove_state(Control *c, bool remembers) {
    Solver *s = c->solver;
    bool keeps_zeros = c->cadence.policy == CHECK_WHEN_PROMISING && !s->limits.over;
    Point point = user_point(c, keeps_zeros ? INFINITY : s->feas_tol);
    if (c->cadence.policy == CHECK_REGULARLY)
        state_trim_duals(c->state);
    return solver_prove(s, &point, remembers);
}

static bool check(Control *c) {
    Solver *s = c->solver;
    if (prove_state(c, c->cadence.policy == CHECK_REGULARLY) && ray_watch_is_due(&c->rays, s)) {
        Point point = user_point(c, s->settings->feas_tol);
        ray_watch_look(&c->rays, s, &point);
    }
    return solver_goes_on(s);
}

/* The Lagrangian L(x, w) splits the gap into a part that the point owes and one that the bound
 * does. The lag is their ratio, smoothed; it means nothing while the point is far off. */
static void measure_dual_lag(Control *c, double lagrangian) {
    static const double FAR_OFF = 10, MOST_LAG = 1e4;
    const Certificate *proof = &c->solver->certificate;
    const Solver *s = c->solver;
    double tolerated = s->tol * fabs(proof->objective);
    double primal = fabs(proof->objective - lagrangian),
           dual = fabs(lagrangian - proof->dual_bound);
    if (proof->infeasibility > s->feas_tol)
        primal += tolerated * proof->infeasibility / s->feas_tol;
    if (primal > FAR_OFF * tolerated)
        c->dual_lag = 1;
    else if (primal + dual > 0)
        c->dual_lag = sqrt(c->dual_lag * clamp(dual / primal, 1 / MOST_LAG, MOST_LAG));
}

static bool bound_can_wait(Control *c, const Residuals *residuals) {
    if (!c->bound_is_costly || residuals_at_rounding(residuals))
        return false;
    Point point = control_point(c);
    Solver *s = c->solver;
    double shortfall = prover_infeasibility(&s->prover, &point) / s->settings->feas_tol;
    cadence_postpone(&c->cadence, s->limits.counts.iterations, residuals, shortfall);
    return shortfall > 1;
}

/* The steps can do no more. `state` is NULL if it is of no use. */
static bool end_uncertified(Control *c, State *state) {
    if (c->cadence.policy != CHECK_AT_END)
        finish_as_last_resort(c->solver, state);
    return limits_end(&c->solver->limits, STATUS_UNCERTIFIED);
}

/* Returns whether there is a certificate of the state. */
static bool check_and_plan_next(Control *c, const Residuals *residuals) {
    Solver *s = c->solver;
    if (bound_can_wait(c, residuals))
        return false;
    double best_before = incumbent_shortfall(&s->best, s->settings);
    double lagrangian = c->cadence.policy == CHECK_REGULARLY ? state_lagrangian(c->state) : NAN;
    if (!check(c))
        return true;
    measure_dual_lag(c, lagrangian);
    double shortfall = certificate_shortfall(&s->certificate, s->settings);
    cadence_postpone(&c->cadence, s->limits.counts.iterations, residuals, shortfall);
    if (!cadence_plan(&c->cadence, c->state, s->limits.counts.iterations, residuals,
                      s->certificate.gap, shortfall < IMPROVED * best_before))
        end_uncertified(c, c->state);
    return true;
}

/* A costly check is put off by one step, so that this can be a thorough one. */
static bool check_if_due(Control *c, const Residuals *residuals, bool due) {
    FunctionContext *context = c->state->context;
    Index next_step = control_counts(c)->iterations + 1;
    bool thorough = cadence_wants_thorough_step(&c->cadence, c->state), checked = false;
    if (due && thorough && !context->thorough)
        c->cadence.next_check = next_step;
    else if (due)
        checked = check_and_plan_next(c, residuals);
    context->thorough = thorough && next_step >= c->cadence.next_check;
    return checked;
}

static Progress progress_of(const Control *c, const Residuals *residuals, bool checked) {
    Progress progress = {.lambda = c->state->lambda,
                         .rank = c->state->context->rank,
                         .figures = c->solver->certificate,
                         .checked = checked};
    if (!checked && c->solver->limits.monitor)
        progress.figures =
            (Certificate){state_objective(c->state, residuals), residuals->primal, NAN,
                          fmin(c->cadence.gap_per_residual * residual_of(residuals), 1),
                          fmin(residuals->dual, 1)};
    return progress;
}

bool control_step(Control *c, const Residuals *residuals) {
    Solver *s = c->solver;
    Counts *counts = control_counts(c);
    bool due = cadence_is_due(&c->cadence, counts->iterations, residuals);
    counts->iterations++;
    counts->svds = c->state->context->svds;
    if (s->arena->exhausted)
        return limits_end(&s->limits, STATUS_UNCERTIFIED);
    if (isnan(residuals->primal) || isnan(residuals->dual))
        return end_uncertified(c, NULL);
    bool checked = check_if_due(c, residuals, due);
    limits_mind(&s->limits, progress_of(c, residuals, checked));
    if (c->cadence.policy != CHECK_AT_END)
        finish_if_paid_for(s, c->state, c->cadence.policy == CHECK_WHEN_PROMISING);
    return solver_goes_on(s);
}

void control_give_up(Control *c) {
    if (control_goes_on(c) && check(c))
        end_uncertified(c, c->state);
}

bool control_conclude(Control *c) {
    Solver *s = c->solver;
    s->lambda = c->state->lambda;
    if (s->limits.over && !solver_has_answer(s) && !s->arena->exhausted) {
        s->best.borrows = true;
        prove_state(c, true);
    }
    return !s->arena->exhausted;
}
