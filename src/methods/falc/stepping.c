#include "methods/falc/stepping.h"

#include "linalg/entry.h"

enum {
    LEAST_INTERVAL = 20, /* steps between routine checks */
    COSTLY_SIDE = 400,   /* from which a wasted check costs more than a thorough step */
};

static double larger_residual(const Residuals *residuals) {
    return fmin(fmax(residuals->primal, residuals->dual), 1);
}

/* Checks are costly where a step finds a few singular values of a block, and its value takes them
 * all. And what a single subspace step misses of that block stays in its multiplier, and spoils the
 * bound; more steps disturb the acceleration, so they are taken only before a check. */
static void ask_for_checks(const Stepping *s, StepReport *report) {
    Index side = plan_spectral_side(&s->state.plan);
    report->interval = index_max(LEAST_INTERVAL, 3 * side / (s->state.context->rank + 100));
    report->wants_notice = side >= COSTLY_SIDE;
}

StepOutcome stepping_report(Stepping *s, Residuals residuals, StepReport *report) {
    const State *state = &s->state;
    double residual = larger_residual(&residuals);
    s->residuals = residuals;
    report->work = form_step_cost(&state->reduction->form);
    report->lambda = state->lambda;
    report->rank = state->context->rank;
    report->figures =
        (Certificate){state_objective(state, &residuals), residuals.primal, NAN,
                      fmin(s->gap_per_residual * residual, 1), fmin(residuals.dual, 1)};
    report->distance = residual / s->task->settings->tol;
    report->at_rounding = !(fmin(residuals.primal, residuals.dual) > RESIDUAL_ROUNDING);
    if (s->is_splitting) {
        ask_for_checks(s, report);
        rate_monitor_add(&s->misses, residuals.primal);
    }
    return isnan(residuals.primal) || isnan(residuals.dual) ? BROKEN : GOING;
}

Point stepping_point(Stepping *s, double allowed_miss) {
    return postsolve(s->state.reduction, NULL, allowed_miss, state_point(&s->state));
}

Point stepping_position(void *self) {
    return stepping_point(self, INFINITY);
}

/* Whether the model is an exact robust PCA, with a sparse optimum if this point's zeros are right.
 * Without a point, whether L's rank allows that. */
static bool is_sparse_split(const Stepping *s, const Point *point) {
    const Form *form = s->task->form;
    Index rank = s->state.context->rank;
    Index *outliers = rank >= 0 ? form_outliers(form, s->state.arena) : NULL;
    bool is_sparse = false;
    for (Index i = 0; outliers && i < form->atom_count; i++) {
        const Atom *fit = &form->atoms[i];
        if (outliers[i] == NONE || fit->function.kind != &SET_ZERO)
            continue;
        Shape shape = form->model->variables[outliers[i]].shape;
        const double *values = point ? point->variables[outliers[i]].dense.values : NULL;
        Index nonzeros = 0;
        for (Index k = 0; values && k < shape_size(shape); k++)
            nonzeros += !entry_is_zero(shape_parts(shape), values, k);
        is_sparse = split_is_sparse(shape, rank, (double)shape_size(fit->term->of->shape),
                                    (double)nonzeros);
    }
    arena_release(s->state.arena, outliers);
    return is_sparse;
}

/* A point with all its zeros may miss a constraint, and then fails its proof. Continuation proposes
 * it all the same. Splitting does while it nears a sparse optimum (see methods/zeros.h), and first
 * brings its residual well under feas_tol, so that the smallest outliers stand out of the error. */
bool stepping_propose(void *self, Proposal *proposal) {
    static const double ZEROS_MARGIN = 10;
    Stepping *s = self;
    s->lagrangian = s->is_splitting ? state_lagrangian(&s->state) : NAN;
    bool keeps_zeros = !s->task->is_final &&
                       (!s->is_splitting || (!s->misses.has_stalled && is_sparse_split(s, NULL)));
    proposal->point = stepping_point(s, keeps_zeros ? INFINITY : s->task->feas_tol);
    if (keeps_zeros && s->is_splitting && proposal->point.variables) {
        double shortfall =
            s->residuals.primal / fmax(s->task->feas_tol / ZEROS_MARGIN, RESIDUAL_ROUNDING);
        if (!is_sparse_split(s, &proposal->point)) {
            proposal->point = stepping_point(s, s->task->feas_tol);
        } else if (shortfall > 1) {
            *proposal = (Proposal){.shortfall = shortfall};
            return true;
        }
    }
    if (s->is_splitting)
        state_trim_duals(&s->state);
    return !s->state.arena->exhausted;
}

/* The Lagrangian L(x, w) splits the gap into objective - L, which is the point's part, and
 * L - bound, which is the multipliers'. The lag is their ratio, smoothed; it means nothing while
 * the point is far off. */
void stepping_learn(void *self, const Certificate *c) {
    static const double FAR_OFF = 10, MOST_LAG = 1e4;
    Stepping *s = self;
    double tolerated = s->task->tol * fabs(c->objective);
    double primal = fabs(c->objective - s->lagrangian), dual = fabs(s->lagrangian - c->dual_bound);
    if (c->infeasibility > s->task->feas_tol)
        primal += tolerated * c->infeasibility / s->task->feas_tol;
    if (primal > FAR_OFF * tolerated)
        s->dual_lag = 1;
    else if (primal + dual > 0)
        s->dual_lag = sqrt(s->dual_lag * clamp(dual / primal, 1 / MOST_LAG, MOST_LAG));
    if (larger_residual(&s->residuals) > 0 && c->gap > 0)
        s->gap_per_residual = c->gap / larger_residual(&s->residuals);
}
