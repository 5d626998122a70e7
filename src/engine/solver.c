#include "engine/solver.h"

#include "base/machine.h"
#include "engine/proof/rays.h"
#include "linalg/vector.h"
#include "model/form_point.h"

#include <math.h>

enum { LEAST_MOVED = 1 << 16 }; /* doubles; a smaller array is copied */

static const Patience AIM_PATIENCE = {3, 300};

static void steer_by(Solver *s, double tol, double feas_tol) {
    s->tol = tol;
    s->feas_tol = feas_tol;
    s->context.accuracy = fmin(tol / 100, 100 * feas_tol);
}

Solver solver_create(Settings *settings, const Point *start, Arena *arena, Arena *caller) {
    Solver s = {.settings = settings,
                .arena = arena,
                .caller = caller,
                .context = {.workspace.arena = arena, .seed = settings->seed, .rank = -1},
                .given_start = start,
                .start = start,
                .limits = {settings, NULL, clock_seconds()},
                .lambda = start ? start->lambda : 0};
    steer_by(&s, settings->tol, settings->feas_tol);
    return s;
}

bool solver_analyse(Solver *s, const Model *model) {
    s->form = &s->given.form;
    return form_analyse(model, s->arena, &s->given.form);
}

bool solver_compile(Solver *s) {
    return s->form->context || (form_compile(&s->given.form, &s->context) &&
                                prover_create(s->form, s->settings, &s->prover));
}

bool solver_has_answer(const Solver *s) {
    Status status = s->limits.status;
    return s->limits.over &&
           (status == STATUS_OPTIMAL || status == STATUS_INFEASIBLE || status == STATUS_UNBOUNDED);
}

static void adopt_best(Solver *s) {
    s->answer = s->best.point;
    s->certificate = s->best.certificate;
}

/* A point that meets the tolerances and not the aim shows how much finer they need to be. */
static void refine(Solver *s) {
    const Certificate *c = &s->certificate;
    double gap = certificate_gap_shortfall(c, s->settings);
    double miss = certificate_miss_shortfall(c, s->settings);
    steer_by(s, gap > 1 && c->gap > 0 ? fmin(s->tol, c->gap / gap) : s->tol,
             miss > 1 && c->infeasibility > 0 ? fmin(s->feas_tol, c->infeasibility / miss)
                                              : s->feas_tol);
}

bool solver_is_out_of_patience(Solver *s, Patience patience) {
    Index steps = s->limits.counts.iterations;
    if (!s->content_at)
        s->content_at = patience.factor * steps + patience.extra;
    return steps >= s->content_at;
}

static bool is_enough(Solver *s, const Certificate *c) {
    if (s->is_rough)
        return certificate_meets_tolerances(c, s->settings);
    return certificate_holds(c, s->settings) &&
           (solver_is_out_of_patience(s, AIM_PATIENCE) || certificate_meets_aim(c, s->settings));
}

bool solver_prove(Solver *s, const Point *point, bool remembers) {
    s->answer = *point;
    s->certificate = prover_certify(&s->prover, point);
    if (certificate_meets_tolerances(&s->certificate, s->settings) &&
        !is_enough(s, &s->certificate)) {
        refine(s);
        remembers = true;
    }
    if (remembers)
        incumbent_offer(&s->best, &s->prover, s->settings, point, s->certificate);
    if (remembers && s->best.point.duals && is_enough(s, &s->best.certificate))
        adopt_best(s);
    if (is_enough(s, &s->certificate))
        limits_end(&s->limits, STATUS_OPTIMAL);
    return solver_goes_on(s);
}

bool solver_hand_on(Solver *s, const Point *point) {
    if (solver_prove(s, point, true) && isfinite(s->certificate.objective))
        s->start = point;
    return solver_goes_on(s);
}

static bool end_without_optimum(Solver *s, Status status) {
    s->certificate.dual_bound = s->certificate.gap = s->certificate.dual_residual = NAN;
    return limits_end(&s->limits, status);
}

bool solver_offer_farkas(Solver *s, const Matrix *multipliers) {
    Matrix *ray = solver_goes_on(s) ? prove_infeasible(&s->prover, multipliers) : NULL;
    if (!ray)
        return solver_goes_on(s);
    s->answer.duals = ray;
    return end_without_optimum(s, STATUS_INFEASIBLE);
}

bool solver_offer_descent(Solver *s, double *const *direction) {
    bool proved = solver_goes_on(s) && s->certificate.infeasibility <= s->settings->feas_tol &&
                  prove_descent(&s->prover, direction);
    Matrix *ray = s->answer.ray =
        proved ? ARENA_NEW(s->caller, Matrix, s->form->variable_count) : NULL;
    for (Index j = 0; ray && j < s->form->variable_count; j++)
        if (matrix_create(s->form->model->variables[j].shape, s->caller, &ray[j]))
            vector_copy(s->form->variables[j].size, direction[j], ray[j].values);
    return proved ? end_without_optimum(s, STATUS_UNBOUNDED) : solver_goes_on(s);
}

/* Its objective may take a full SVD, which is spared if its constraints already rule it out. */
static bool consider(Solver *s, const Point *given, bool dense) {
    Point point;
    if (!point_complete(s->form, given, dense, s->arena, &point))
        return false;
    double shortfall = prover_infeasibility(&s->prover, &point) / s->settings->feas_tol;
    if (!(shortfall > incumbent_shortfall(&s->best, s->settings)))
        solver_prove(s, &point, true);
    return true;
}

/* An interrupted solve keeps its own progress, and its status, by which a sweep knows to stop. */
bool solver_settle(Solver *s, bool dense) {
    bool interrupted = s->limits.status == STATUS_INTERRUPTED;
    s->best.borrows = true;
    if (!interrupted && s->given_start && !consider(s, s->given_start, dense))
        return false;
    if (!interrupted && s->start != s->given_start && !consider(s, s->start, dense))
        return false;
    if ((!interrupted || !s->best.point.duals) && !consider(s, NULL, dense))
        return false;
    if (s->best.point.duals)
        adopt_best(s);
    if (!interrupted && certificate_holds(&s->certificate, s->settings))
        s->limits.status = STATUS_OPTIMAL;
    return !s->arena->exhausted;
}

static void keep_matrix(const Solver *s, const Matrix *matrix, Matrix *kept) {
    Index size = matrix_doubles(matrix);
    *kept = *matrix;
    if (size >= LEAST_MOVED && arena_owns(s->arena, matrix->values))
        arena_move(s->arena, matrix->values, s->caller);
    else if (matrix->values && (kept->values = arena_doubles(s->caller, size)))
        vector_copy(size, matrix->values, kept->values);
}

bool solver_hand_over(const Solver *s, Point *kept) {
    if (s->answer_is_callers) {
        *kept = s->answer;
        return true;
    }
    if (!point_create(s->form, s->caller, kept))
        return false;
    for (Index j = 0; j < s->form->variable_count; j++) {
        const Value *value = &s->answer.variables[j];
        keep_matrix(s, &value->dense, &kept->variables[j].dense);
        if (value->factors.sigma)
            factors_copy(&value->factors, s->caller, &kept->variables[j].factors);
    }
    for (Index i = 0; i < s->form->atom_count; i++)
        if (atom_keeps_dual(&s->form->atoms[i]))
            keep_matrix(s, &s->answer.duals[i], &kept->duals[i]);
    kept->ray = s->answer.ray;
    kept->lambda = s->lambda;
    return !s->caller->exhausted;
}
