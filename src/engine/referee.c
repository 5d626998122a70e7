#include "engine/referee.h"

#include "base/machine.h"
#include "engine/polish.h"
#include "linalg/vector.h"

enum { LEAST_INTERVAL = 20, COSTLY_SIDE = 400, MAX_FUTILE_CHECKS = 12 };
static const double ROUNDING = 1e-14;

/* Checks that are only routine should take a small share of the time. They are costly where a step
 * finds a few singular values of a block, and its value takes them all. */
static Index least_interval(const Referee *r) {
    Index side = plan_spectral_side(&r->state->plan);
    return index_max(LEAST_INTERVAL, 3 * side / (r->state->context->rank + 100));
}

/* What a single subspace step misses of a block stays in its multiplier, and spoils the bound.
 * More steps disturb the acceleration, so they are taken only before a costly check. */
static bool needs_thorough_step(const Referee *r) {
    return r->policy == CHECK_REGULARLY && plan_spectral_side(&r->state->plan) >= COSTLY_SIDE;
}

bool referee_create(State *state, const Settings *settings, const Monitor *monitor, double started,
                    Referee *r) {
    const Layout *layout = state->plan.layout;
    *r = (Referee){.settings = settings,
                   .monitor = monitor,
                   .state = state,
                   .allowances = arena_doubles(state->arena, layout->model->term_count),
                   .started = started,
                   .gap_per_residual = 1};
    r->next_polish = polish_fit_term(layout) == NONE ? INT64_MAX : 0;
    referee_forget(r);
    if (!r->allowances || !candidate_create(layout, state->arena, &r->candidate) ||
        !judge_create(layout, state->plan.parts, state->context, settings->tol, &r->judge))
        return false;
    for (Index i = 0; i < layout->model->term_count; i++)
        r->allowances[i] = 0.9 * settings->feas_tol * r->judge.yardsticks[i];
    return true;
}

void referee_forget(Referee *r) {
    r->promising = r->settings->tol;
    r->next_check = r->counts.iterations + least_interval(r);
    r->dual_lag = 1;
    r->rays = (RayWatch){0};
    r->is_current = false;
}

static bool end_as(Referee *r, Status status) {
    if (!r->over)
        r->status = status;
    r->over = true;
    return false;
}

static void judge_state(Referee *r) {
    bool keeps_zeros = r->policy == CHECK_WHEN_PROMISING && !r->over;
    candidate_take(&r->candidate, r->state, keeps_zeros ? NULL : r->allowances);
    if (r->policy == CHECK_REGULARLY)
        candidate_trim_duals(&r->candidate, &r->state->plan);
    r->certificate = judge_point(&r->judge, &r->candidate.point);
    r->is_current = true;
}

/* The Lagrangian L(x, w) splits the gap into a part that the point owes and one that the bound
 * does. */
static void measure_dual_lag(Referee *r, double lagrangian) {
    const Certificate *c = &r->certificate;
    double primal = fabs(c->objective - lagrangian), dual = fabs(lagrangian - c->dual_bound);
    if (c->infeasibility > r->settings->feas_tol)
        primal += fabs(c->objective) * r->settings->tol * c->infeasibility / r->settings->feas_tol;
    if (primal > 10 * r->settings->tol * fabs(c->objective))
        r->dual_lag = 1;
    else if (primal + dual > 0)
        r->dual_lag = sqrt(r->dual_lag * clamp(dual / primal, 1e-4, 1e4));
}

static void look_for_rays(Referee *r) {
    bool feasible = r->certificate.infeasibility <= r->settings->feas_tol;
    Status found;
    if (ray_watch_finds(&r->rays, r->state, &r->judge, &r->candidate, r->counts.iterations,
                        feasible ? 0 : r->certificate.infeasibility, &found)) {
        r->certificate.dual_bound = r->certificate.gap = r->certificate.dual_residual = NAN;
        end_as(r, found);
    }
}

bool referee_check(Referee *r) {
    judge_state(r);
    if (certificate_holds(&r->certificate, r->settings))
        return end_as(r, STATUS_OPTIMAL);
    if (r->policy == CHECK_REGULARLY) {
        best_offer(&r->best, &r->judge, r->settings, &r->candidate.point, r->certificate);
        if (r->best.point.duals && certificate_holds(&r->best.certificate, r->settings))
            return end_as(r, STATUS_OPTIMAL);
    }
    look_for_rays(r);
    return !r->over;
}

/* A certificate is roughly proportional to the residual, so a failed one tells when to try again.
 */
static double promising_after(double residual, double shortfall) {
    return residual * fmin(1.2 / shortfall, 0.8);
}

/* Where the bound costs many steps, it waits for a feasible point. */
static bool bound_can_wait(Referee *r, double residual) {
    if (!r->judge.layout->factored)
        return false;
    candidate_take(&r->candidate, r->state, NULL);
    double shortfall = judge_infeasibility(&r->judge, &r->candidate.point) / r->settings->feas_tol;
    r->promising = promising_after(residual, shortfall);
    return shortfall > 1;
}

static void check_and_plan_next(Referee *r, double residual, double least_residual) {
    if (least_residual > ROUNDING && bound_can_wait(r, residual))
        return;
    double best_before = best_shortfall(&r->best, r->settings);
    double lagrangian = r->policy == CHECK_REGULARLY ? state_lagrangian(r->state) : NAN;
    if (!referee_check(r))
        return;
    measure_dual_lag(r, lagrangian);
    double shortfall = certificate_shortfall(&r->certificate, r->settings);
    Index steps = r->counts.iterations;
    r->next_check = steps + index_max(least_interval(r), steps / 8);
    r->promising = promising_after(residual, shortfall);
    if (residual > 0 && r->certificate.gap > 0)
        r->gap_per_residual = r->certificate.gap / residual;
    bool futile = least_residual <= ROUNDING && !(shortfall < 0.9 * best_before);
    r->futile_checks = futile ? r->futile_checks + 1 : 0;
    if (r->futile_checks >= MAX_FUTILE_CHECKS)
        end_as(r, STATUS_UNCERTIFIED);
}

/* Rent or buy: an attempt is due when the steps since the last have cost about as much. */
static void try_polishing(Referee *r) {
    const Layout *layout = r->judge.layout;
    Index steps = r->counts.iterations;
    double cost = polish_cost(layout, r->state->at.x);
    r->next_polish = steps + index_max(4, steps / 8);
    if ((double)(steps - r->last_polish) < 0.7 * cost + (double)r->last_polish / 2)
        return;
    r->last_polish = steps;
    Point *point = &r->candidate.point;
    candidate_take(&r->candidate, r->state, NULL);
    candidate_detach(&r->candidate, layout->model);
    r->is_current = false;
    Arena scratch = arena_create(r->state->arena->error);
    if (polish(layout, r->judge.parts, &scratch, point)) {
        r->certificate = judge_point(&r->judge, point);
        r->is_current = certificate_holds(&r->certificate, r->settings);
        if (r->is_current)
            end_as(r, STATUS_OPTIMAL);
    }
    r->state->arena->exhausted |= scratch.exhausted;
    arena_free(&scratch);
}

static bool report(const Referee *r, const Residuals *residuals, double residual, double seconds) {
    Progress progress = {r->counts,      seconds,      r->state->lambda, r->state->context->rank,
                         r->certificate, r->is_current};
    if (!r->is_current)
        progress.figures =
            (Certificate){state_objective(r->state, residuals), residuals->primal, NAN,
                          fmin(r->gap_per_residual * residual, 1), fmin(residuals->dual, 1)};
    return r->monitor->report(r->monitor->context, &progress);
}

static double residual_of(const Residuals *residuals) {
    return fmin(fmax(residuals->primal, residuals->dual), 1);
}

bool referee_would_check(const Referee *r, const Residuals *residuals) {
    bool regular = r->policy == CHECK_REGULARLY && r->counts.iterations + 1 >= r->next_check;
    return r->policy != CHECK_AT_END && (residual_of(residuals) <= r->promising || regular);
}

bool referee_step(Referee *r, const Residuals *residuals) {
    bool check_is_due = referee_would_check(r, residuals);
    r->counts.iterations++;
    r->counts.svds = r->state->context->svds;
    r->is_current = false;
    if (r->state->arena->exhausted || isnan(residuals->primal) || isnan(residuals->dual))
        return end_as(r, STATUS_UNCERTIFIED);

    double residual = residual_of(residuals);
    FunctionContext *context = r->state->context;
    if (check_is_due && needs_thorough_step(r) && !context->thorough)
        r->next_check = r->counts.iterations + 1;
    else if (check_is_due)
        check_and_plan_next(r, residual, fmin(residuals->primal, residuals->dual));
    context->thorough = needs_thorough_step(r) && r->counts.iterations + 1 >= r->next_check;

    if (!r->over && r->policy != CHECK_AT_END && r->counts.iterations >= r->next_polish)
        try_polishing(r);

    double seconds = clock_seconds() - r->started;
    if (r->monitor && !report(r, residuals, residual, seconds))
        end_as(r, STATUS_INTERRUPTED);
    if (r->counts.iterations >= r->settings->max_iter)
        end_as(r, STATUS_ITERATION_LIMIT);
    if (seconds >= r->settings->time_limit)
        end_as(r, STATUS_TIME_LIMIT);
    return !r->over;
}

bool referee_give_up(Referee *r) {
    if (!r->over && referee_check(r))
        end_as(r, STATUS_UNCERTIFIED);
    return false;
}

static void judge_final_state(Referee *r) {
    judge_state(r);
    if (r->best.point.duals) {
        best_offer(&r->best, &r->judge, r->settings, &r->candidate.point, r->certificate);
    } else if (isinf(certificate_shortfall(&r->certificate, r->settings))) {
        state_clear(r->state);
        judge_state(r);
    }
}

void referee_conclude(Referee *r, Solution *solution) {
    bool by_ray = r->status == STATUS_INFEASIBLE || r->status == STATUS_UNBOUNDED;
    if (!by_ray && r->status != STATUS_OPTIMAL && !r->state->arena->exhausted)
        judge_final_state(r);
    bool as_it_stands =
        by_ray || !r->best.point.duals || certificate_holds(&r->certificate, r->settings);
    if (as_it_stands)
        candidate_detach(&r->candidate, r->judge.layout->model);
    solution->status = r->status;
    solution->point = as_it_stands ? r->candidate.point : r->best.point;
    solution->point.lambda = r->state->lambda;
    solution->certificate = as_it_stands ? r->certificate : r->best.certificate;
    solution->counts = r->counts;
}
