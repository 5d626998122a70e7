/* Figure 2, with the constants and the stopping rule of section 4. */
#include "methods/falc/paper/paper.h"
#include "linalg/vector.h"
#include "methods/falc/apg.h"

static bool is_set(const Unknown *u) {
    return u->p && u->p->spec.kind->role == ROLE_SET;
}

/* Section 5.3 has a slack in a ball; section 5.2 has none. */
static bool is_stable(const Plan *plan) {
    for (Index j = 0; j < plan->unknown_count; j++)
        if (is_set(&plan->unknowns[j]))
            return true;
    return false;
}

static double given_or(double given, double published) {
    return isnan(given) ? published : given;
}

/* The published thresholds are absolute, for data of norm 2500. These scale with the data. */
static PaperConstants paper_constants(const State *state, PaperConstants given) {
    bool stable = is_stable(&state->plan);
    double unit = state->data_norm / 2500;
    return (PaperConstants){
        given_or(given.c_lambda, 0.4),       given_or(given.c_tau, 0.4),
        given_or(given.c_xi, 0.4),           given_or(given.c_lambda_bar, stable ? 1.5 : 2),
        given_or(given.c_tau_bar, 0.999),    given_or(given.c_xi_bar, 0.999),
        given_or(given.varrho, 1e-5 * unit), given_or(given.varsigma, stable ? 1e-3 * unit : 0)};
}

typedef struct {
    Stepping stepping;
    Apg apg;
    const PaperConstants *constants;
    double eta, epsilon;
    double *tolerances;       /* tau or xi, for each unknown */
    double *subgradients;     /* their norms after the last step */
    BoundedNorm *bounds;      /* for each unknown under a norm */
    double *x, *z;            /* scratch */
    double steps, most_steps; /* of this subproblem */
    int settling;             /* the steps since FALCstop held, and 1 */
} Paper;

/* Section 4.1: G = L (y - x) - K^T K (y - x), from the extrapolated point y. */
static void measure_subgradients(const Paper *paper) {
    const Apg *apg = &paper->apg;
    const State *state = apg->state;
    const Plan *plan = &state->plan;
    double beta = apg->momentum;
    vector_combine(plan->dual_size, 1 + beta, apg->previous.z, -beta, apg->older.z, paper->z);
    vector_combine(plan->dual_size, 1, state->at.z, -1, paper->z, paper->z);
    plan_adjoint(plan, paper->z, paper->x);
    for (Index j = 0; j < plan->unknown_count; j++) {
        const Unknown *u = &plan->unknowns[j];
        double *g = paper->x + u->start;
        const double *x = state->at.x + u->start;
        vector_combine(u->size, 1, g, -u->metric, x, g);
        vector_combine(u->size, 1, g, u->metric * (1 + beta), apg->previous.x + u->start, g);
        vector_combine(u->size, 1, g, -u->metric * beta, apg->older.x + u->start, g);
        /* For a slack in a set, line 12 of figure 2 measures a step in place of a gradient. */
        paper->subgradients[j] = vector_norm(u->size, g) / (is_set(u) ? u->metric : 1);
    }
}

/* Section 4.3 */
static void tighten_tolerances(const Paper *paper) {
    const Plan *plan = &paper->apg.state->plan;
    const PaperConstants *c = paper->constants;
    for (Index j = 0; j < plan->unknown_count; j++) {
        bool set = is_set(&plan->unknowns[j]);
        double shrunk = (set ? c->c_xi : c->c_tau) * paper->tolerances[j];
        double first = (set ? c->c_xi_bar : c->c_tau_bar) * paper->subgradients[j];
        paper->tolerances[j] = first > 0 ? fmin(shrunk, first) : shrunk;
    }
}

/* GRADstop (73). A matrix under a spectral norm decides alone, where there is one: that comes
 * nearest to the published counts. */
static bool is_solved(const Paper *paper) {
    const Plan *plan = &paper->apg.state->plan;
    const Function *first = plan->unknowns[0].p;
    Index deciding = first && first->traits.decomposition ? 1 : plan->unknown_count;
    for (Index j = 0; j < deciding; j++)
        if (paper->subgradients[j] > paper->tolerances[j])
            return false;
    return true;
}

/* FALCstop, sections 4.2 and 5.3 */
static bool is_finished(const Paper *paper) {
    const State *state = paper->apg.state;
    const Plan *plan = &state->plan;
    bool stable = is_stable(plan), still = true, flat = true;
    vector_combine(plan->primal_size, 1, state->at.x, -1, paper->apg.previous.x, paper->x);
    for (Index j = 0; j < plan->unknown_count; j++) {
        const Unknown *u = &plan->unknowns[j];
        still &= (stable ? vector_abs_max : vector_norm)(u->size, paper->x + u->start) <=
                 paper->constants->varrho;
        flat &= paper->subgradients[j] <= paper->constants->varsigma / 2;
    }
    return still || flat;
}

/* Lines 8 to 10 of figure 2: bounds the norms, and returns ITERstop's limit (23). */
static double bound_subproblem(const Paper *paper) {
    State *state = paper->apg.state;
    Plan *plan = &state->plan;
    double bound = paper->eta + state->lambda / 2 * vector_dot(plan->dual_size, state->w, state->w);
    double reach = 0, lipschitz = 0;
    for (Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++) {
        double extent = vector_norm(u->size, state->at.x + u->start);
        if (u->p && u->p->spec.kind->role == ROLE_NORM) {
            double radius = paper->bounds[u - plan->unknowns].radius = bound / u->p->spec.weight;
            /* A norm is at least the l2 norm over sqrt(size), and mostly the l2 norm itself. */
            extent += radius * (u->p->traits.maximum ? sqrt((double)u->size) : 1);
        }
        reach = hypot(reach, extent);
        lipschitz = fmax(lipschitz, u->metric);
    }
    return reach * sqrt(2 * lipschitz / paper->epsilon);
}

static void begin_subproblem(Paper *paper, Counts *counts) {
    paper->steps = 0;
    paper->most_steps = bound_subproblem(paper);
    apg_recenter(&paper->apg);
    counts->outer_iterations++;
}

/* Looks at the last step, and updates the multipliers if its subproblem is solved. */
static void review(Paper *paper, Counts *counts) {
    double shrink = paper->constants->c_lambda;
    measure_subgradients(paper);
    if (paper->steps == 1)
        tighten_tolerances(paper);
    if (is_finished(paper) && paper->stepping.task->steps > 1) {
        paper->settling = 1;
    } else if (is_solved(paper) || paper->steps >= paper->most_steps) {
        paper->apg.state->lambda *= shrink;
        paper->epsilon *= shrink * shrink;
        begin_subproblem(paper, counts);
    }
}

/* FALCstop tends to hold just after an update, which has pushed a few zeros of a sparse variable
 * off zero. Each further step puts most of them back. Only the last point is proposed. */
static StepOutcome advance(void *self, StepReport *report) {
    enum { SETTLING_STEPS = 5 };
    Paper *paper = self;
    if (paper->steps == 0)
        begin_subproblem(paper, &report->counts);
    else if (!paper->settling)
        review(paper, &report->counts);
    paper->steps++;
    StepOutcome outcome =
        stepping_report(&paper->stepping, apg_step(&paper->apg).residuals, report);
    report->distance = INFINITY;
    return outcome == GOING && paper->settling && paper->settling++ == SETTLING_STEPS ? STALLED
                                                                                      : outcome;
}

static void bound_norms(const Paper *paper) {
    const Plan *plan = &paper->apg.state->plan;
    for (Index j = 0; j < plan->unknown_count; j++) {
        Unknown *u = &plan->unknowns[j];
        if (u->p && u->p->spec.kind->role == ROLE_NORM) {
            bounded_norm_create(u->p, &paper->bounds[j]);
            u->p = &paper->bounds[j].function;
        }
    }
}

static bool begin(Paper *paper, bool is_warm) {
    State *state = &paper->stepping.state;
    const Plan *plan = &state->plan;
    paper->tolerances = arena_doubles(state->arena, plan->unknown_count);
    paper->subgradients = arena_doubles(state->arena, plan->unknown_count);
    paper->bounds = ARENA_NEW(state->arena, BoundedNorm, plan->unknown_count);
    paper->x = arena_doubles(state->arena, plan->primal_size);
    paper->z = arena_doubles(state->arena, plan->dual_size);
    PaperStart start;
    if (!apg_create(state, false, &paper->apg) || !paper_start(state, is_warm, &start))
        return false;
    bound_norms(paper);
    vector_fill(plan->unknown_count, INFINITY, paper->tolerances);
    if (!(state->lambda > 0))
        state->lambda = start.norm > 0 ? paper->constants->c_lambda_bar * start.norm : 1;
    paper->eta = start.objective;
    paper->epsilon = 0.99 * state->lambda * paper->eta;
    return true;
}

/* The paper's L is the norm of K itself. */
static bool create_metric(Plan *plan) {
    return metric_tighten(plan, 1);
}

static const MetricKind LIPSCHITZ = {.allows_prox = true, .create = create_metric};

static void *start(Task *task) {
    Paper *paper = ARENA_NEW(task->arena, Paper, 1);
    Lowering *lowering = ARENA_NEW(task->arena, Lowering, 1);
    if (!paper || !lowering || !task_compile(task))
        return NULL;
    *lowering = (Lowering){.arena = task->arena, .series = task->series};
    *paper = (Paper){.stepping = stepping_create(task), .constants = &task->settings->paper};
    State *state = &paper->stepping.state;
    Reduction *r = presolve_apply(&task->given, &PAPER_SLACKS, task->form->atom_count, lowering);
    if (!r || !state_create(r, &LIPSCHITZ, lowering, state) || !state_load(state, task->start))
        return NULL;
    task->settings->paper = paper_constants(state, task->settings->paper);
    return begin(paper, task->start != NULL) ? paper : NULL;
}

static void explain(Explainer *e, Reduction *r) {
    r = presolve_apply(r, &PAPER_SLACKS, r->form.atom_count, &(Lowering){.arena = e->arena});
    if (!r)
        return;
    explain_atoms(e, &r->form, true);
    EXPLAIN(e, "metric: one step size for all variables");
    e->doubles += dense_doubles(&r->form, &LIPSCHITZ);
}

const Method METHOD_PAPER = {.name = "falc",
                             .explain = explain,
                             .start = start,
                             .advance = advance,
                             .propose = stepping_propose,
                             .is_last = true};
