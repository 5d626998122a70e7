/* FALC itself, which suits every model: continuation for as long as it pays, then splitting, with
 * factorisations once the steps have cost as much as they will. */
#include "methods/falc/anderson.h"
#include "methods/falc/schedules.h"

/* A factorisation runs this many times faster, per multiplication, than a step. */
static const double FACTORISATION_SPEED = 8;
enum { LEAST_PATIENCE = 200 }; /* steps before a factorisation: most problems end sooner */

static Index steps_before_factorising(const Plan *plan) {
    double deferred = plan->metric.lowering->deferred;
    double steps = deferred / (FACTORISATION_SPEED * plan->census.step_cost);
    return deferred > 0 && steps < 1e15 ? (Index)fmax(steps, LEAST_PATIENCE) : INT64_MAX;
}

typedef struct {
    Stepping stepping;
    Lowering lowering;
    Index factorises_at;         /* the step */
    const Reduction *infeasible; /* a presolve step that found its constraints to contradict */
    Continuation *continuation;  /* while it lasts */
    Splitting *splitting;
    Arena history; /* the splitting's */
} Falc;

static void stop(void *self) {
    arena_free(&((Falc *)self)->history);
}

static bool lower(Falc *f, const Point *start) {
    State *state = &f->stepping.state;
    Reduction *r = presolve(f->stepping.task->presolved, FOR_FIRST_ORDER, &f->lowering);
    if (!r || !state_create(r, NULL, &f->lowering, state) || !state_load(state, start))
        return false;
    f->factorises_at = steps_before_factorising(&state->plan);
    for (; r; r = r->parent)
        f->infeasible = r->farkas ? r : f->infeasible;
    return true;
}

static void *start(Task *task) {
    Falc *f = ARENA_NEW(task->arena, Falc, 1);
    if (!f || !task_presolve(task))
        return NULL;
    *f = (Falc){.stepping = stepping_create(task),
                .lowering = {.arena = task->arena, .series = task->series},
                .history = arena_create(task->arena->error)};
    State *state = &f->stepping.state;
    if (!arena_defer(task->arena, stop, f) || !lower(f, task->start))
        return NULL;
    if (state->lambda == 0 && continuation_suits(&state->plan))
        f->continuation = continuation_create(state);
    return task->arena->exhausted ? NULL : f;
}

/* Goes on from the same point with the factorisations that were put off, if there is time. */
static bool factorise(Falc *f) {
    Task *task = f->stepping.task;
    f->factorises_at = INT64_MAX;
    if (!form_has_time_for(task->form, f->lowering.deferred))
        return true;
    Point reached = stepping_position(f);
    stop(f);
    f->splitting = NULL;
    f->lowering = (Lowering){task->arena, task->series, .heavy = true};
    return lower(f, &reached);
}

static StepOutcome advance(void *self, StepReport *report) {
    Falc *f = self;
    Stepping *s = &f->stepping;
    double met = fmax(fmin(s->task->tol, s->task->feas_tol) / 5, RESIDUAL_ROUNDING);
    if (f->continuation && !f->infeasible &&
        !continuation_goes_on(f->continuation, met, &report->counts))
        f->continuation = NULL;
    if (!f->continuation && s->task->steps >= f->factorises_at && !factorise(f))
        return FAILED;
    if (f->infeasible) {
        report->counts.iterations = 0;
        return READY;
    }
    if (f->continuation)
        return stepping_report(s, continuation_step(f->continuation), report);
    if (!f->splitting && !(f->splitting = splitting_create(s, &f->history)))
        return FAILED;
    s->is_splitting = true;
    report->counts.outer_iterations++;
    return stepping_report(s, splitting_step(f->splitting), report);
}

static bool propose(void *self, Proposal *proposal) {
    Falc *f = self;
    const Reduction *r = f->infeasible;
    if (r) {
        f->infeasible = NULL;
        proposal->farkas = postsolve(r->parent, NULL, 0, (Point){.duals = r->farkas}).duals;
        return true;
    }
    if (f->continuation)
        continuation_shed(f->continuation);
    return stepping_propose(f, proposal);
}

double dense_doubles(const Form *form, const MetricKind *metric) {
    Census census = census_of(form, metric->allows_prox);
    double n = (double)census.primal_size, m = (double)census.dual_size;
    double iterate = census.identity ? n : n + m;
    double carried = census.all_chains && census.scaled_proxes ? m
                     : census.identity                         ? m
                                                               : n + 2 * m;
    double history = carried * (anderson_memory((Index)carried) + 2);
    double best = n + 2 * m, proof = n;
    double doubles = iterate + m + fmax(2 * iterate + m, history) + best + proof;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        doubles += linear_map_storage(a->term->of) +
                   (a->traits.decomposition != NO_DECOMPOSITION ? 2 * (double)a->size : 0);
    return doubles + (metric->doubles ? metric->doubles(&census) : 0);
}

static void explain(Explainer *e, Reduction *r) {
    Lowering lowering = {.arena = e->arena};
    if (!(r = explain_presolve(e, r, FOR_FIRST_ORDER, &lowering)))
        return;
    const MetricKind *metric = metric_choose(&r->form, &lowering);
    explain_atoms(e, &r->form, metric->allows_prox);
    EXPLAIN(e, "metric: %s", metric->description);
    if (lowering.deferred > 0)
        EXPLAIN(e, "metric: a factorisation of K takes over if the steps come to cost as much");
    e->doubles += dense_doubles(&r->form, metric);
}

const Method METHOD_FALC = {.name = "falc",
                            .explain = explain,
                            .start = start,
                            .advance = advance,
                            .propose = propose,
                            .learn = stepping_learn,
                            .stop = stop,
                            .position = stepping_position,
                            .clips = true,
                            .is_last = true};
