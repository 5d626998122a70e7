/* The plain iterate, which suits every model: continuation for as long as it pays, then splitting,
 * with factorisations once the steps have cost as much as they will. */
#include "engine/iterate/anderson.h"
#include "engine/iterate/iterate.h"
#include "engine/schedule/schedule.h"

/* A factorisation runs this many times faster, per multiplication, than a step. */
static const double FACTORISATION_SPEED = 8;
enum { LEAST_PATIENCE = 200 }; /* steps before a factorisation: most problems end sooner */

static Index steps_before_factorising(const Plan *plan) {
    double deferred = plan->metric.lowering->deferred;
    double steps = deferred / (FACTORISATION_SPEED * plan->census.step_cost);
    return deferred > 0 && steps < 1e15 ? (Index)fmax(steps, LEAST_PATIENCE) : INT64_MAX;
}

static bool lower(Solver *s, Lowering *lowering, const Point *start, State *state) {
    Reduction *r = presolve(s->presolved, FOR_FIRST_ORDER, lowering);
    return r && state_create(r, &DENSE_STORAGE, NULL, lowering, state) && state_load(state, start);
}

static bool iterate(Control *control) {
    State *state = control->state;
    Index last = steps_before_factorising(&state->plan);
    bool is_cold = state->lambda == 0;
    if (control_goes_on(control) && is_cold && continuation_suits(&state->plan) &&
        !continuation_run(control))
        return false;
    return (!control_goes_on(control) || splitting_run(control, last)) && control_conclude(control);
}

static bool run(Solver *s) {
    Lowering lowering = {.arena = s->arena, .series = s->series};
    const Point *start = s->start;
    for (Point reached; solver_goes_on(s); lowering = (Lowering){s->arena, s->series, true, 0}) {
        State state;
        if (!lower(s, &lowering, start, &state))
            return false;
        Control control = control_create(s, &state);
        if (!iterate(&control))
            return false;
        if (solver_goes_on(s))
            reached = control_point(&control), start = &reached;
    }
    return true;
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

const IterateKind ITERATE_DENSE = {
    .name = "falc", .presolves = true, .explain = explain, .run = run};
