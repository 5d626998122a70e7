/* FALC on a large completion, where a nuclear norm meets a few sampled entries. X is kept as
 * factors and never formed.
 *
 * A multiplier that is updated too early makes hundreds of spurious singular values pass the
 * threshold, and each costs a pass over the samples. So the rank has a cap, which rises only when
 * what it cuts off is what keeps the subproblem from being solved. */
#include "linalg/vector.h"
#include "methods/factors/storage.h"
#include "methods/falc/apg.h"
#include "methods/falc/stepping.h"

/* Below this side, or above this share of sampled entries, dense steps are faster. */
enum { LEAST_SIDE = 300 };
static const double MOST_SAMPLED = 0.3;
static const double ASSUMED_RANK = 30; /* for the memory that is foretold */

/* Shares of the lambda at which X would stay 0. */
static const double APPROACHED_SHARE = 0.15, HELD_SHARE = 0.25;
static const double APPROACH_SHRINK = 0.75;
enum { MOST_APPROACH_STEPS = 8 }; /* at one lambda and cap */

/* The subgradient at which a subproblem is solved, and the cut that does not count, each over the
 * multiplier's move as a matrix of low rank feels it. */
static const double APPROACH_ACCURACY = 1, ACCURACY = 1.5, NEGLIGIBLE_CUT = 0.08;
enum { MOST_STEPS = 50 };

/* With noisy or coherent data the multiplier has far to go, and crawls there while each subproblem
 * is solved at once. Lambda then shrinks, unless that would freeze x short of the optimum. */
static const double SLOW_FALL = 0.8, SHRINK = 0.4;
enum { EASY_STEPS = 3, CRAWLING_UPDATES = 4 };

/* Sampling keeps about its share of an incoherent matrix's energy. */
static const double FIRST_CURVATURE = 1.5;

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

typedef struct {
    Stepping stepping;
    Lowering lowering;
    Factored factored;
    Apg apg;
    ApgStep step;     /* the last */
    Index steps;      /* of this subproblem, or of the approach at this lambda and cap */
    bool has_begun;   /* a subproblem */
    double vanishing; /* the lambda at which X would stay 0, during the approach; else 0 */
    double last;      /* the primal residual at the update before */
    int crawled;      /* updates in a row */
} Completing;

/* Sampling a share p of the entries of a matrix of low rank scales its norm by sqrt(p). */
static double felt_move(const Completing *c) {
    return c->step.multiplier_move * sqrt(factored_sampled_share(&c->factored));
}

/* Raises the cap if what it cuts off is the larger part of what is left to do. */
static bool raise_cap(Completing *c, bool solved) {
    double cut = c->factored.cut;
    bool is_capped = cut > NEGLIGIBLE_CUT * felt_move(c) && (solved || cut > c->step.subgradient);
    if (is_capped)
        factored_raise_cap(&c->factored);
    return is_capped;
}

static void begin_subproblem(Completing *c, Counts *counts) {
    apg_recenter(&c->apg);
    counts->outer_iterations++;
    c->steps = 0;
    c->has_begun = true;
}

/* The approach fits the samples by a falling lambda, with the multiplier's centre left at 0. After
 * a cold start at a small lambda, the residual of one heavy row would pass the threshold by itself,
 * and along such a spike the curvature is 70 times the usual. */
static void review_approach(Completing *c, Counts *counts) {
    State *state = &c->stepping.state;
    bool solved = c->step.subgradient <= APPROACH_ACCURACY * felt_move(c);
    bool has_arrived = solved && state->lambda < APPROACHED_SHARE * c->vanishing;
    bool is_capped = !has_arrived && raise_cap(c, solved);
    if (solved && !is_capped)
        state->lambda *= APPROACH_SHRINK;
    if (solved)
        c->apg.t = 0;
    if (is_capped || solved)
        c->steps = 0;
    if (has_arrived || c->steps >= MOST_APPROACH_STEPS) {
        state->lambda = HELD_SHARE * c->vanishing;
        c->vanishing = 0;
        begin_subproblem(c, counts);
    }
}

static void review_subproblem(Completing *c, Counts *counts) {
    const Residuals *now = &c->step.residuals;
    bool solved = c->step.subgradient <= ACCURACY * felt_move(c) || c->steps >= MOST_STEPS;
    if (raise_cap(c, solved) || !solved)
        return;
    bool crawls = c->steps <= EASY_STEPS && c->factored.cut == 0 && residuals_balance(now) &&
                  now->primal > SLOW_FALL * c->last;
    c->crawled = crawls ? c->crawled + 1 : 0;
    c->last = now->primal;
    if (c->crawled == CRAWLING_UPDATES) {
        c->stepping.state.lambda *= SHRINK;
        c->crawled = 0;
    }
    begin_subproblem(c, counts);
}

static StepOutcome advance(void *self, StepReport *report) {
    Completing *c = self;
    (!c->has_begun      ? begin_subproblem
     : c->vanishing > 0 ? review_approach
                        : review_subproblem)(c, &report->counts);
    c->step = apg_step(&c->apg);
    c->steps++;
    c->factored.raised = false;
    return stepping_report(&c->stepping, c->step.residuals, report);
}

/* A start with multipliers of its own is another method's answer, and needs no approach. */
static void choose_lambda(Completing *c) {
    State *state = &c->stepping.state;
    double vanishing = factored_data_norm(&c->factored) / state->plan.unknowns[0].p->spec.weight;
    vanishing = vanishing > 0 ? vanishing : 1;
    bool is_near =
        state->at.low_rank.factors.rank > 0 && vector_abs_max(state->plan.dual_size, state->w) > 0;
    c->vanishing = is_near ? 0 : vanishing;
    state->lambda = is_near ? HELD_SHARE * vanishing : vanishing;
}

static bool create_metric(Plan *plan) {
    return plan->metric.tight = true;
}

static void *start(Task *task) {
    static const MetricKind UNIT_METRIC = {.allows_prox = true, .create = create_metric};
    Completing *c = ARENA_NEW(task->arena, Completing, 1);
    if (!c || !task_compile(task))
        return NULL;
    *c = (Completing){stepping_create(task), {.arena = task->arena}, .last = INFINITY};
    State *state = &c->stepping.state;
    if (!state_create(&task->given, &FACTORED_STORAGE, &UNIT_METRIC, &c->lowering, state) ||
        !state_load(state, task->start) || !factored_create(state, &c->factored) ||
        !apg_create(state, true, &c->apg))
        return NULL;
    c->apg.curvature = FIRST_CURVATURE * factored_sampled_share(&c->factored);
    if (!(state->lambda > 0))
        choose_lambda(c);
    return c;
}

/* The bound takes the time of many steps, so it waits for a feasible point. */
static bool propose(void *self, Proposal *proposal) {
    Stepping *s = self;
    bool must =
        s->task->is_final || !(fmin(s->residuals.primal, s->residuals.dual) > RESIDUAL_ROUNDING);
    if (!stepping_propose(s, proposal))
        return false;
    double shortfall =
        must ? 0 : task_infeasibility(s->task, &proposal->point) / s->task->settings->feas_tol;
    if (shortfall > 1)
        *proposal = (Proposal){.shortfall = shortfall};
    return true;
}

const Method METHOD_FACTORS = {.name = "factors",
                               .layout = LAYOUT_FACTORED,
                               .suits = suits,
                               .explain = explain,
                               .start = start,
                               .advance = advance,
                               .propose = propose,
                               .learn = stepping_learn,
                               .clips = true,
                               .is_last = true};
