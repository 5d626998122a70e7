/* What becomes of the points that are proposed: each is judged, the best is kept, and at the end
 * one is handed to the caller. */
#include "engine/solver.h"
#include "linalg/entry.h"
#include "linalg/vector.h"
#include "methods/lower/lowering.h"
#include "model/form_point.h"
#include "proof/rays.h"

enum { LEAST_MOVED = 1 << 16 }; /* doubles; a smaller array is copied */

static void steer_by(Task *task, double tol, double feas_tol) {
    task->tol = tol;
    task->feas_tol = feas_tol;
    task->context.accuracy = fmin(tol / 100, 100 * feas_tol);
}

Solver solver_create(Settings *settings, const Point *start, Limits limits, Arena *arena,
                     Arena *answers) {
    Solver s = {.task = {.settings = settings,
                         .arena = arena,
                         .answers = answers,
                         .context = {.workspace.arena = arena, .seed = settings->seed, .rank = -1},
                         .start = start,
                         .aim = {settings},
                         .steps = limits.counts.iterations},
                .limits = limits,
                .given_start = start,
                .lambda = start ? start->lambda : 0};
    steer_by(&s.task, settings->tol, settings->feas_tol);
    return s;
}

bool solver_analyse(Solver *s, const Model *model) {
    Task *task = &s->task;
    task->form = &task->given.form;
    task->prover =
        prover_create(model, task->settings, limits_proof_deadline(&s->limits), task->arena);
    return task->prover && form_analyse(model, task->arena, &task->given.form);
}

bool solver_prove(Solver *s, const Point *point) {
    bool has_hints = !point_is_lazy(point) && !point_has_dual_factors(s->task.form, point);
    s->answer = *point;
    s->proofs++;
    prover_take_hints(s->task.prover, has_hints ? s->task.form : NULL);
    return prover_certify(s->task.prover, point, &s->certificate);
}

/* A point that meets the tolerances and not the aim shows how much finer they need to be. */
static void refine(Task *task, const Certificate *c) {
    double gap = aim_gap_shortfall(task->aim, c), miss = aim_miss_shortfall(task->aim, c);
    steer_by(task, gap > 1 && c->gap > 0 ? fmin(task->tol, c->gap / gap) : task->tol,
             miss > 1 && c->infeasibility > 0 ? fmin(task->feas_tol, c->infeasibility / miss)
                                              : task->feas_tol);
}

/* On a high level, a gap within tol says nothing of what varies, and the steps towards the aim are
 * erratic. Where they are cheap, more are taken. */
static Index steps_for_level(const Task *task, const Certificate *c) {
    static const double MOST_STEPS = 3000, MOST_WORK = 2e9;
    double share = c->resolution.typical_share;
    return share > 0 && share < task->settings->tol
               ? (Index)fmin(MOST_STEPS, MOST_WORK / form_step_cost(task->form))
               : 0;
}

/* The first certificate that holds sets how long the aim is pursued. */
static bool is_enough(Solver *s, const Certificate *c) {
    const Task *task = &s->task;
    if (s->is_rough || !certificate_holds(c, task->settings))
        return s->is_rough && certificate_meets_tolerances(c, task->settings);
    if (s->aim_ends == 0)
        s->aim_ends = aim_last_step(task->aim, task->steps) + steps_for_level(task, c);
    return task->steps >= s->aim_ends || aim_is_met(task->aim, c);
}

static void adopt_best(Solver *s) {
    s->answer = s->best.point;
    s->certificate = s->best.certificate;
}

bool solver_weigh(Solver *s, bool is_kept) {
    Task *task = &s->task;
    const Certificate *c = &s->certificate;
    if (certificate_meets_tolerances(c, task->settings) && !is_enough(s, c)) {
        refine(task, c);
        is_kept = true;
    }
    if (point_is_lazy(&s->answer))
        is_kept = task->is_final || certificate_holds(c, task->settings);
    bool is_best = is_kept && incumbent_offer(&s->best, task, &s->answer, *c);
    if (is_kept && s->best.point.duals && is_enough(s, &s->best.certificate))
        adopt_best(s);
    if (is_enough(s, c))
        limits_end(&s->limits, judge_optimal(c, task->settings));
    return is_best;
}

static void end_without_optimum(Solver *s, Status status) {
    s->certificate.dual_bound = s->certificate.gap = s->certificate.dual_residual = NAN;
    limits_end(&s->limits, status);
}

/* A solve without an optimum still writes a point: the proposal's, or else 0. */
static bool try_farkas(Solver *s, const Proposal *proposal, Index steps) {
    Task *task = &s->task;
    Matrix *ray;
    Point zero;
    Status status = prove_infeasible(task->prover, proposal->farkas, steps, &ray);
    if (!status_is_proved(status))
        return true;
    if (!proposal->point.variables &&
        !(point_complete(task->form, NULL, true, task->arena, &zero) && solver_prove(s, &zero)))
        return false;
    s->answer.duals = ray;
    end_without_optimum(s, status);
    return true;
}

bool solver_try_rays(Solver *s, const Proposal *proposal, Index steps) {
    if (!s->limits.over && proposal->farkas && !try_farkas(s, proposal, steps))
        return false;
    if (!s->limits.over && proposal->descent) {
        Status status = prove_unbounded(s->task.prover, &s->certificate, proposal->descent);
        if (status_is_proved(status)) {
            s->answer.ray = (Matrix *)proposal->descent;
            end_without_optimum(s, status);
        }
    }
    return !s->task.arena->exhausted;
}

/* Its objective may take a full SVD, which is spared if its constraints already rule it out. */
static bool consider(Solver *s, const Point *given, bool dense) {
    Task *task = &s->task;
    Point point;
    if (!point_complete(task->form, given, dense, task->arena, &point))
        return false;
    double shortfall = task_infeasibility(task, &point) / task->settings->feas_tol;
    if (shortfall > incumbent_shortfall(&s->best, task->aim))
        return true;
    if (!solver_prove(s, &point))
        return false;
    solver_weigh(s, true);
    return true;
}

/* An interrupted solve keeps its own progress, and its status, by which a sweep knows to stop. */
bool solver_settle(Solver *s, Layout layout) {
    const Task *task = &s->task;
    bool interrupted = s->limits.status == STATUS_INTERRUPTED, dense = layout != LAYOUT_FACTORED;
    bool fits = layout == LAYOUT_DENSE || !dense || task_can_be_dense(task);
    bool has_rivals = fits && !interrupted && !incumbent_holds(&s->best, task->settings);
    s->best.borrows = true;
    if (has_rivals && s->given_start && !consider(s, s->given_start, dense))
        return false;
    if (has_rivals && task->start != s->given_start && !consider(s, task->start, dense))
        return false;
    if ((has_rivals || (fits && !s->best.point.duals)) && !consider(s, NULL, dense))
        return false;
    if (s->best.point.duals)
        adopt_best(s);
    Status verdict = judge_optimal(&s->certificate, task->settings);
    if (!interrupted && status_is_proved(verdict))
        s->limits.status = verdict;
    return !task->arena->exhausted;
}

static void keep_matrix(const Task *task, const Matrix *matrix, Matrix *kept) {
    Index size = matrix_doubles(matrix);
    *kept = *matrix;
    if (matrix->lazy && !task->settings->lazy_answer)
        task->answers->exhausted |= !matrix_make_dense(kept, task->answers);
    else if (matrix->values && size >= LEAST_MOVED && arena_owns(task->arena, matrix->values))
        arena_move(task->arena, matrix->values, task->answers);
    else if (matrix->values && (kept->values = arena_doubles(task->answers, size)))
        vector_copy(size, matrix->values, kept->values);
}

bool solver_hand_over(const Solver *s, Point *kept) {
    const Task *task = &s->task;
    const Form *form = task->form;
    const Point *answer = &s->answer;
    if (!point_create(form, task->answers, kept))
        return false;
    if (answer->ray)
        kept->ray = ARENA_NEW(task->answers, Matrix, form->variable_count);
    if (point_has_dual_factors(form, answer))
        kept->dual_factors = ARENA_NEW(task->answers, Factors, form->atom_count);
    for (Index j = 0; j < form->variable_count; j++) {
        const Value *value = &answer->variables[j];
        keep_matrix(task, &value->dense, &kept->variables[j].dense);
        if (value->dense.lazy)
            kept->variables[j].factors = value->factors;
        else if (value->factors.sigma)
            factors_copy(&value->factors, task->answers, &kept->variables[j].factors);
        if (answer->ray && kept->ray)
            keep_matrix(task, &answer->ray[j], &kept->ray[j]);
    }
    for (Index i = 0; i < form->atom_count; i++) {
        if (point_keeps_dual(form, answer, i))
            keep_matrix(task, &answer->duals[i], &kept->duals[i]);
        if (kept->dual_factors && answer->dual_factors[i].sigma)
            factors_copy(&answer->dual_factors[i], task->answers, &kept->dual_factors[i]);
    }
    kept->lambda = s->lambda;
    return !task->answers->exhausted;
}
