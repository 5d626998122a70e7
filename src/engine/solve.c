/* The way of a problem: analyse, presolve, iterate and finish in turn, prove, hand over. */
#include "base/machine.h"
#include "engine/finish/finisher.h"
#include "engine/iterate/iterate.h"
#include "linalg/vector.h"
#include "model/points.h"
#include "prox/singular.h"

static const double LEAST_THREADED_WORK = 4e6; /* multiplications a step */
enum { LEAST_MOVED = 1 << 16 };                /* doubles; a smaller array is copied */

static int choose_threads(const Form *form, int asked) {
    Census census = census_of(form, true);
    double work = census.step_cost + census.svd_cost;
    return asked ? asked : work < LEAST_THREADED_WORK ? 1 : blas_info().threads;
}

static bool run_presolved(Solver *s, const IterateKind *kind) {
    Lowering lowering = {.arena = s->arena, .series = s->series};
    if (!solver_compile(s) || !(s->presolved = presolve(&s->given, FOR_EVERY_METHOD, &lowering)) ||
        !finishing_create(s))
        return false;
    finish_if_paid_for(s, NULL);
    return !solver_goes_on(s) || kind->run(s);
}

/* A kind that leaves off hands over to the next that suits. */
static bool iterate(Solver *s) {
    const IterateKind *kind = NULL;
    while (solver_goes_on(s)) {
        kind = iterate_choose(s->form, s->settings, kind);
        if (!(kind->presolves ? run_presolved(s, kind) : kind->run(s)) || s->arena->exhausted)
            return false;
    }
    return solver_has_answer(s) || !s->form->context || solver_settle(s, !kind->factored);
}

static bool add_factors(Solver *s) {
    for (const Atom *a = s->form->atoms; a < s->form->atoms + s->form->atom_count; a++) {
        Value *x =
            atom_is_nuclear_norm(s->form, a) ? &s->answer.variables[a->chain.variable] : NULL;
        if (x && !x->factors.sigma && x->dense.values &&
            !singular_factors(a->f, x->dense.values, s->arena, &x->factors))
            return false;
    }
    return true;
}

static void keep_matrix(const Solver *s, const Matrix *matrix, Matrix *kept) {
    Index size = matrix_doubles(matrix);
    *kept = *matrix;
    if (size >= LEAST_MOVED && arena_owns(s->arena, matrix->values))
        arena_move(s->arena, matrix->values, s->caller);
    else if (matrix->values && (kept->values = arena_doubles(s->caller, size)))
        vector_copy(size, matrix->values, kept->values);
}

/* Of all that the solve took, only the answer's arrays go to the caller. */
static bool hand_over(const Solver *s, Point *kept) {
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
    kept->lambda = s->lambda;
    return !s->caller->exhausted;
}

static bool solve(Solver *s, const Model *model, Solution *solution) {
    if (!form_analyse(model, s->arena, &s->given.form))
        return false;
    s->form = &s->given.form;
    blas_set_threads(s->settings->threads = choose_threads(s->form, s->settings->threads));
    if (!iterate(s) || !add_factors(s))
        return false;
    solution->status = s->limits.status;
    solution->certificate = s->certificate;
    solution->counts = s->limits.counts;
    return hand_over(s, &solution->point);
}

bool engine_solve_in(Series *series, const Model *model, const Settings *settings,
                     const Point *start, const Monitor *monitor, Arena *arena, Solution *solution) {
    *solution = (Solution){.settings = *settings};
    Arena scratch = arena_create(arena->error);
    Solver s = {.settings = &solution->settings,
                .series = series,
                .arena = &scratch,
                .caller = arena,
                .context = {.workspace.arena = &scratch,
                            .accuracy = fmin(settings->tol / 100, 100 * settings->feas_tol),
                            .seed = settings->seed,
                            .rank = -1},
                .start = start,
                .limits = {&solution->settings, monitor, clock_seconds()},
                .lambda = start ? start->lambda : 0};
    int threads_before = blas_info().threads;
    bool solved = solve(&s, model, solution);
    solution->seconds = clock_seconds() - s.limits.started;
    blas_set_threads(threads_before);
    arena_free(&scratch);
    return solved;
}

bool engine_solve(const Model *model, const Settings *settings, const Point *start,
                  const Monitor *monitor, Arena *arena, Solution *solution) {
    return engine_solve_in(NULL, model, settings, start, monitor, arena, solution);
}
