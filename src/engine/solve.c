#include "base/machine.h"
#include "engine/schedule/schedule.h"
#include "prox/singular.h"

/* A factorisation runs this many times faster, per multiplication, than a step. */
static const double FACTORISATION_SPEED = 8;
static const double LEAST_THREADED_WORK = 4e6; /* multiplications a step */
enum { LEAST_PATIENCE = 200 };                 /* steps before a factorisation */

typedef struct {
    const Model *model;
    Arena *arena;
    FunctionContext context;
    Layout layout, heavy_layout;
    const Part *parts;
    State state;
    Referee referee;
} Solver;

static int choose_threads(const Layout *layout, int asked) {
    double work = layout->step_cost;
    for (Index i = 0; i < layout->model->term_count; i++) {
        Shape shape = layout->model->terms[i].of->shape;
        if (layout->terms[i].traits.decomposition)
            work += (double)shape_size(shape) * (double)shape_short_side(shape);
    }
    return asked ? asked : work < LEAST_THREADED_WORK ? 1 : blas_info().threads;
}

/* Rent or buy: factorise once the steps have cost as much as that will. */
static Index steps_before_factorising(const Layout *layout) {
    double steps = layout->heavy_cost / (FACTORISATION_SPEED * layout->step_cost);
    return layout->heavy_cost > 0 && steps < 1e15 ? (Index)fmax(steps, LEAST_PATIENCE) : INT64_MAX;
}

static bool lower_heavily(Solver *s) {
    Candidate *candidate = &s->referee.candidate;
    candidate_take(candidate, &s->state, NULL);
    bool lowered = layout_create(s->model, LOWERING_HEAVY, s->arena, &s->heavy_layout) &&
                   state_create(&s->heavy_layout, s->parts, &s->context, &s->state) &&
                   state_load(&s->state, &candidate->point);
    referee_forget(&s->referee);
    return lowered;
}

static bool run_auto(Solver *s) {
    State *state = &s->state;
    Referee *referee = &s->referee;
    if (s->layout.factored)
        return widening_run(state, referee);
    bool is_cold = state->lambda == 0;
    if (is_cold && continuation_suits(&state->plan) && !continuation_run(state, referee))
        return false;
    if (!referee->over && !hold_run(state, referee, steps_before_factorising(&s->layout)))
        return false;
    return referee->over || (lower_heavily(s) && hold_run(state, referee, INT64_MAX));
}

static bool is_nuclear_norm_of(const Solver *s, Index term, Index variable) {
    const Term *t = &s->model->terms[term];
    Chain chain = s->layout.terms[term].chain;
    return t->function.kind == &FN_NUCLEAR && !t->minus && chain.variable == variable &&
           chain_is_identity(chain) &&
           shape_equal(t->of->shape, s->model->variables[variable].shape);
}

static bool add_factors(const Solver *s, Point *point) {
    for (Index j = 0; !s->layout.factored && j < s->model->variable_count; j++) {
        Value *value = &point->variables[j];
        for (Index i = 0; !value->factors.sigma && i < s->model->term_count; i++)
            if (is_nuclear_norm_of(s, i, j) &&
                !singular_factors(s->parts[i].f, value->dense.values, s->arena, &value->factors))
                return false;
    }
    return true;
}

/* Of all that the solve took, only the point's arrays go to the caller. */
static bool hand_over(const Solver *s, Arena *caller, Point *point) {
    const Model *model = s->model;
    Point kept = {ARENA_NEW(caller, Value, model->variable_count),
                  ARENA_NEW(caller, Matrix, model->term_count), point->lambda};
    for (Index j = 0; !caller->exhausted && j < model->variable_count; j++) {
        const Value *value = &point->variables[j];
        kept.variables[j].dense = value->dense;
        arena_move(s->arena, value->dense.values, caller);
        if (value->factors.sigma)
            factors_copy(&value->factors, caller, &kept.variables[j].factors);
    }
    for (Index i = 0; !caller->exhausted && i < model->term_count; i++) {
        kept.duals[i] = point->duals[i];
        arena_move(s->arena, point->duals[i].values, caller);
    }
    *point = kept;
    return !caller->exhausted;
}

static bool run(Solver *s, const Point *start, const Monitor *monitor, double started,
                Solution *solution) {
    Settings *settings = &solution->settings;
    State *state = &s->state;
    Referee *referee = &s->referee;
    s->parts = parts_create(&s->layout, &s->context);
    if (!s->parts || !state_create(&s->layout, s->parts, &s->context, state) ||
        (start && !state_load(state, start)) ||
        !referee_create(state, settings, monitor, started, referee))
        return false;
    if (settings->schedule == SCHEDULE_PAPER) {
        settings->paper = paper_constants(state, settings->paper);
        if (!paper_run(state, referee, &settings->paper, start != NULL))
            return false;
    } else if (!run_auto(s)) {
        return false;
    }
    referee_conclude(referee, solution);
    return !s->arena->exhausted && add_factors(s, &solution->point);
}

static bool solve_in(Arena *arena, const Model *model, const Point *start, const Monitor *monitor,
                     Arena *caller, Solution *solution) {
    double started = clock_seconds();
    Settings *settings = &solution->settings;
    Solver s = {.model = model,
                .arena = arena,
                .context = {.workspace.arena = arena,
                            .accuracy = fmin(settings->tol / 100, 100 * settings->feas_tol),
                            .seed = settings->seed,
                            .rank = -1}};
    Outline outline;
    Lowering lowering = settings->schedule == SCHEDULE_PAPER ? LOWERING_PAPER : LOWERING_LIGHT;
    if (!engine_outline(model, settings, arena, &outline) ||
        !machine_can_hold(outline.bytes, "the solve", arena->error) ||
        !layout_create(model, lowering, arena, &s.layout))
        return false;
    blas_set_threads(settings->threads = choose_threads(&s.layout, settings->threads));
    bool solved =
        run(&s, start, monitor, started, solution) && hand_over(&s, caller, &solution->point);
    solution->seconds = clock_seconds() - started;
    return solved;
}

bool engine_solve(const Model *model, const Settings *settings, const Point *start,
                  const Monitor *monitor, Arena *arena, Solution *solution) {
    *solution = (Solution){.settings = *settings};
    Arena scratch = arena_create(arena->error);
    int threads_before = blas_info().threads;
    bool solved = solve_in(&scratch, model, start, monitor, arena, solution);
    blas_set_threads(threads_before);
    arena_free(&scratch);
    return solved;
}
