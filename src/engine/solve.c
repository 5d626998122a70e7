/* The way of a problem: analyse, presolve, iterate and finish in turn, prove, hand over. */
#include "base/machine.h"
#include "engine/clipping.h"
#include "engine/finish/finisher.h"
#include "engine/iterate/iterate.h"
#include "prox/singular.h"

#include <string.h>

void method_names_add(MethodNames *methods, const char *name) {
    for (Index k = 0; k < methods->count; k++)
        if (strcmp(methods->names[k], name) == 0)
            return;
    if (methods->count < MAX_METHODS)
        methods->names[methods->count++] = name;
}

static const double LEAST_THREADED_WORK = 4e6; /* multiplications a step */

static int choose_threads(const Form *form, int asked) {
    Census census = census_of(form, true);
    double work = census.step_cost + census.svd_cost;
    return asked ? asked : work < LEAST_THREADED_WORK ? 1 : blas_info().threads;
}

static SolveMethod iterate;

static bool run_presolved(Solver *s, const IterateKind *kind) {
    Lowering lowering = {.arena = s->arena, .series = s->series};
    if (!(s->presolved = presolve(&s->given, FOR_EVERY_METHOD, &lowering)) || !finishing_create(s))
        return false;
    finish_if_paid_for(s, NULL, false);
    return !solver_goes_on(s) || kind->run(s);
}

static bool run_kind(Solver *s, const IterateKind *kind) {
    method_names_add(&s->methods, kind->name);
    if ((kind->clips || kind->presolves) && !(solver_compile(s) && clipping_run(s, iterate, kind)))
        return false;
    return !solver_goes_on(s) || (kind->presolves ? run_presolved(s, kind) : kind->run(s));
}

/* From the given kind, or from the first that suits. One that leaves off hands over to the next. */
static bool iterate(Solver *s, const void *first) {
    const IterateKind *kind = first ? first : iterate_choose(s->form, s->settings, NULL);
    for (;; kind = iterate_choose(s->form, s->settings, kind)) {
        if (!run_kind(s, kind) || s->arena->exhausted)
            return false;
        if (!solver_goes_on(s))
            return solver_has_answer(s) || !s->form->context || solver_settle(s, !kind->factored);
    }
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

static bool solve(Solver *s, const Model *model, Solution *solution) {
    if (!solver_analyse(s, model))
        return false;
    blas_set_threads(s->settings->threads = choose_threads(s->form, s->settings->threads));
    if (!iterate(s, NULL) || !add_factors(s))
        return false;
    solution->status = s->limits.status;
    solution->certificate = s->certificate;
    solution->methods = s->methods;
    solution->counts = s->limits.counts;
    return solver_hand_over(s, &solution->point);
}

bool engine_solve_in(Series *series, const Model *model, const Settings *settings,
                     const Point *start, const Monitor *monitor, Arena *arena, Solution *solution) {
    *solution = (Solution){.settings = *settings};
    Arena scratch = arena_create(arena->error);
    Solver s = solver_create(&solution->settings, start, &scratch, arena);
    s.series = series;
    s.limits.monitor = monitor;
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
