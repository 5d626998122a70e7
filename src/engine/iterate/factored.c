/* The iterate of a large completion, where a nuclear norm meets a few sampled entries. X is kept as
 * factors and never formed. */
#include "engine/iterate/factored.h"
#include "engine/iterate/iterate.h"
#include "engine/schedule/schedule.h"

/* Below this side, or above this share of sampled entries, dense steps are faster. */
enum { LEAST_SIDE = 300 };
static const double MOST_SAMPLED = 0.3;
static const double ASSUMED_RANK = 30; /* for the memory that is foretold */

static bool suits(const Form *form, const Settings *settings) {
    (void)settings;
    const Atom *sampled = form_sampled_atom(form);
    return sampled && shape_short_side(form->model->variables[0].shape) >= LEAST_SIDE &&
           (double)sampled->size <= MOST_SAMPLED * (double)form->variables[0].size;
}

static void explain(Explainer *e, Reduction *r) {
    Shape shape = r->form.model->variables[0].shape;
    const Atom *sampled = form_sampled_atom(&r->form);
    double side = (double)shape_short_side(shape);
    EXPLAIN(e, "%s: kept as factors, shrunk by warm subspace steps on low rank plus sparse",
            form_own(&r->form, 0)->function.kind->name);
    EXPLAIN(e, "%s: a multiplier on the sampled entries", sampled->function.kind->name);
    e->doubles +=
        8 * (double)sampled->size +
        (double)shape_parts(shape) * (8 * ASSUMED_RANK * (double)(shape.rows + shape.cols) +
                                      (sampling_fits_gram(shape) ? side * side : 0));
}

static bool create_metric(Plan *plan) {
    return plan->metric.tight = true;
}

static bool run(Solver *s) {
    static const MetricKind UNIT_METRIC = {.allows_prox = true, .create = create_metric};
    Lowering lowering = {.arena = s->arena};
    State state;
    Factored factored;
    if (!state_create(s->presolved, &FACTORED_STORAGE, &UNIT_METRIC, &lowering, &state) ||
        !state_load(&state, s->start) || !factored_create(&state, &factored))
        return false;
    Control control = control_create(s, &state);
    control.bound_is_costly = true;
    return rank_continuation_run(&control, &factored) && control_conclude(&control);
}

const IterateKind ITERATE_FACTORED = {.name = "factors",
                                      .suits = suits,
                                      .presolves = true,
                                      .factored = true,
                                      .explain = explain,
                                      .run = run};
