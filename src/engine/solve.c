/* The engine's face. */
#include "base/machine.h"
#include "engine/finishers.h"
#include "engine/solver.h"
#include "model/form_point.h"
#include "proof/rays.h"
#include "prox/singular.h"

#include <string.h>

static const double LEAST_THREADED_WORK = 4e6; /* multiplications a step */

void method_names_add(MethodNames *methods, const char *name) {
    for (Index k = 0; k < methods->count; k++)
        if (strcmp(methods->names[k], name) == 0)
            return;
    if (methods->count < MAX_METHODS)
        methods->names[methods->count++] = name;
}

static int choose_threads(const Form *form, int asked) {
    Census census = census_of(form, true);
    double work = census.step_cost + census.svd_cost;
    return asked ? asked : work < LEAST_THREADED_WORK ? 1 : blas_info().threads;
}

/* A variable under a nuclear norm is written with its singular value decomposition. */
static bool add_factors(Solver *s) {
    const Form *form = s->task.form;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++) {
        Value *x = atom_is_nuclear_norm(form, a) ? &s->answer.variables[a->chain.variable] : NULL;
        if (x && !x->factors.sigma && x->dense.values &&
            !(task_compile(&s->task) &&
              singular_factors(a->f, x->dense.values, s->task.arena, &x->factors)))
            return false;
    }
    return true;
}

static bool solve(Solver *s, const Model *model, Solution *solution) {
    Settings *settings = &solution->settings;
    if (!solver_analyse(s, model))
        return false;
    blas_set_threads(settings->threads = choose_threads(s->task.form, settings->threads));
    if (!loop_run(s, method_choose(s->task.form, settings, NULL)) || !add_factors(s))
        return false;
    solution->status = s->limits.status;
    solution->methods = s->methods;
    solution->certificate = s->certificate;
    solution->counts = s->limits.counts;
    solution->first_step_seconds = s->first_step;
    return solver_hand_over(s, &solution->point);
}

bool engine_solve_in(Series *series, const Model *model, const Settings *settings,
                     const Point *start, const Monitor *monitor, Arena *arena, Solution *solution) {
    *solution = (Solution){.settings = *settings};
    Arena scratch = arena_create(arena->error);
    Limits limits = {&solution->settings, monitor, clock_seconds()};
    Solver s = solver_create(&solution->settings, start, limits, &scratch, arena);
    s.task.series = series;
    int threads_before = blas_info().threads;
    bool solved = solve(&s, model, solution);
    solution->seconds = clock_seconds() - limits.started;
    blas_set_threads(threads_before);
    arena_free(&scratch);
    return solved;
}

bool engine_solve(const Model *model, const Settings *settings, const Point *start,
                  const Monitor *monitor, Arena *arena, Solution *solution) {
    return engine_solve_in(NULL, model, settings, start, monitor, arena, solution);
}

bool engine_explain(const Model *model, const Settings *settings, bool closely, Arena *arena,
                    Explanation *explanation) {
    Explainer e = {settings, arena, {.arena = arena}, 0, closely};
    Reduction given = {0};
    if (!form_analyse(model, arena, &given.form))
        return false;
    const Method *method = method_choose(&given.form, settings, NULL);
    method->explain(&e, &given);
    if (method_has_finishers(method, settings))
        finishers_explain(&e, &given.form);
    *explanation =
        (Explanation){e.lines.texts, e.lines.count, e.doubles * sizeof(double),
                      method->layout == LAYOUT_FACTORED, method->layout == LAYOUT_FACTORED_DUAL};
    return !arena->exhausted;
}

/* The proof changes multipliers in place, so it gets copies, unless they are never formed. */
static bool certify(Prover *prover, const Model *model, const Point *given, Arena *arena,
                    Certificate *certificate) {
    Form form;
    Point point = *given;
    return prover && form_analyse(model, arena, &form) &&
           (point_is_lazy(given) || point_has_dual_factors(&form, given) ||
            point_complete(&form, given, !form_sampled_atom(&form), arena, &point)) &&
           prover_certify(prover, &point, certificate);
}

bool engine_verify(const Model *model, const Settings *settings, const Point *point, Arena *arena,
                   Certificate *certificate) {
    return certify(prover_create(model, settings, 0, arena), model, point, arena, certificate);
}

bool engine_verify_infeasible(const Model *model, const Point *point, Arena *arena, bool *proved) {
    Settings settings = settings_default();
    Prover *prover = prover_create(model, &settings, 0, arena);
    *proved = prover && status_is_proved(prove_infeasible_again(prover, point->duals));
    return !arena->exhausted;
}

bool engine_verify_unbounded(const Model *model, const Settings *settings, const Point *point,
                             Arena *arena, bool *proved) {
    Prover *prover = prover_create(model, settings, 0, arena);
    Certificate from;
    if (!certify(prover, model, point, arena, &from))
        return false;
    *proved = status_is_proved(prove_unbounded(prover, &from, point->ray));
    return !arena->exhausted;
}
