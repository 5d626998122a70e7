/* The method for a large robust PCA. It goes over D a panel of rows at a time, in single precision
 * for as long as that serves, and only small sums cross the panels: so ranks can share it. */
#include "methods/method.h"
#include "methods/panels/answer.h"

/* A smaller problem lies in the cache, and gains more by FALC's acceleration. */
enum { LEAST_ENTRIES = 200000, LEAST_SIDE = 8 };

enum { MOST_FUTILE_STEPS = 40 }; /* whose residual is only rounding */
enum { PATIENCE = 80 };          /* steps before the first routine check, and the first review */

static const double FINEST_SINGLE_TOL = 1e-6; /* as a rule */

typedef struct {
    Task *task;
    RobustPca *pca; /* this and the packing last as the answers do */
    Packing packing;
    Arena work;
    Stepper stepper;
    Control control;
    PanelAnswer *latest, *kept;
    Index futile_steps, next_review;
    double gap_at_review;
} PanelMethod;

/* Data in a file can be read in no other way. */
static bool stays_in_file(const RobustPca *pca, const Form *form) {
    return form->atoms[pca->fit_term].term->minus->lazy != NULL;
}

static bool suits(const Form *form, const Settings *settings) {
    (void)settings;
    Error ignored = {0};
    Arena scratch = arena_create(&ignored);
    RobustPca pca;
    bool found = robust_pca_find(form, &scratch, &pca);
    arena_free(&scratch);
    return found && (stays_in_file(&pca, form) || (shape_size(pca.data.shape) >= LEAST_ENTRIES &&
                                                   shape_short_side(pca.data.shape) >= LEAST_SIDE));
}

/* D, X and the multiplier in the working precision; U, which is taken at half the full rank; what
 * the passes need; and the decompositions. A tight tolerance ends in double precision. */
static void explain(Explainer *e, Reduction *r) {
    RobustPca pca;
    if (!robust_pca_find(&r->form, e->arena, &pca))
        return;
    Panels panels = panels_of(pca.data.shape);
    double share = (double)(panels.rows * panels.cols);
    Precision last = e->settings->tol < FINEST_SINGLE_TOL ? DOUBLE : SINGLE;
    EXPLAIN(e, "robust PCA: by panels of %" PRI_INDEX " %s, in single precision while that serves",
            panels.height, panels.wide ? "columns" : "rows");
    EXPLAIN(e, "nuclear: shrunk by a warm subspace step or the Gram matrix, by rank");
    EXPLAIN(e, "proof: in double precision, by panels");
    e->doubles += (3.0 * last / DOUBLE + 0.5) * share +
                  (double)(panel_evaluator_memory(&panels) + panels.cols * panels.cols);
}

static void stop(void *self) {
    PanelMethod *m = self;
    if (m->stepper.arena)
        stepper_free(&m->stepper);
    m->stepper.arena = NULL;
}

static void *start(Task *task) {
    PanelMethod *m = ARENA_NEW(task->arena, PanelMethod, 1);
    PanelEvaluator *evaluator = prover_evaluator(task->prover, &EVALUATOR_PANELS);
    if (!m || !evaluator)
        return NULL;
    *m = (PanelMethod){.task = task,
                       .pca = ARENA_NEW(task->answers, RobustPca, 1),
                       .next_review = PATIENCE,
                       .gap_at_review = INFINITY,
                       .work = arena_create(task->arena->error),
                       .latest = answer_create(task->answers),
                       .kept = answer_create(task->answers)};
    if (!m->pca || !m->latest || !m->kept || !robust_pca_find(task->form, task->answers, m->pca) ||
        (m->pca->selects &&
         !packing_create(&evaluator->panels, &m->pca->data, task->answers, &m->packing)) ||
        !arena_defer(task->arena, stop, m) ||
        !stepper_start(m->pca, evaluator, task->start, &m->work, &m->stepper))
        return NULL;
    m->control = control_create(&m->stepper);
    return m;
}

static double lambda_of(const Stepper *s) {
    return s->tau * s->unit / s->pca->nuclear;
}

/* By which twice the steps must divide the proved gap. Halving it is a crawl, which is borne only
 * near the end, or where FALC's steps would be far dearer. */
static double least_progress(const PanelMethod *m) {
    static const double FAR_OFF = 10, MODEST_ENTRIES = 1e6;
    bool is_far = m->control.best_gap > FAR_OFF * control_allowed_gap(&m->control, &m->stepper);
    return is_far && (double)shape_size(m->pca->data.shape) <= MODEST_ENTRIES ? 3 : 2;
}

/* Whether the proved gap falls too slowly. While zeros are awaited there are no
 * proofs to go by, and the first two reviews are let pass. */
static bool has_stalled(PanelMethod *m) {
    const Control *c = &m->control;
    if (c->is_growing)
        m->gap_at_review = INFINITY;
    if (c->steps < m->next_review)
        return false;
    bool is_unchecked = control_awaits_zeros(c) && c->steps <= 2 * (Index)PATIENCE;
    bool stalled = !is_unchecked && !(c->best_gap < m->gap_at_review / least_progress(m));
    m->gap_at_review = c->best_gap;
    m->next_review = 2 * c->steps;
    return stalled;
}

/* Before a step: goes over to double precision at the rounding of single. If progress is slow, FALC
 * takes over, unless a point is already proved or there is no room for FALC. It then starts cold if
 * L is still growing, as that would be a worse start than none. */
static StepOutcome review(PanelMethod *m) {
    Stepper *s = &m->stepper;
    bool at_rounding = m->control.steps > 0 && control_at_rounding(&m->control, s);
    if (at_rounding && s->precision == SINGLE)
        return stepper_set_precision(s, DOUBLE) && stepper_restart(s) ? GOING : FAILED;
    bool is_spent = (m->futile_steps += at_rounding) >= MOST_FUTILE_STEPS;
    if (!is_spent && !has_stalled(m))
        return GOING;
    bool hands_on = !m->kept->y && task_can_be_dense(m->task);
    return hands_on && m->control.is_growing ? BROKEN : is_spent || hands_on ? STALLED : GOING;
}

/* Routine checks guard against estimates that are too gloomy. */
static Index check_interval(const Control *c) {
    return control_awaits_zeros(c) ? 0 : c->proofs > 0 ? (PATIENCE + c->steps) / 4 : PATIENCE;
}

static StepOutcome advance(void *self, StepReport *report) {
    PanelMethod *m = self;
    Stepper *s = &m->stepper;
    StepOutcome outcome = review(m);
    if (outcome != GOING) {
        report->counts.iterations = 0;
        return outcome;
    }
    double sums[ADVANCE_SUMS];
    Index svds = s->svds;
    if (!stepper_step(s, &m->control.plan, sums))
        return FAILED;
    control_observe(&m->control, s, sums);
    report->counts = (Counts){1, 1, s->svds - svds};
    report->lambda = lambda_of(s);
    report->rank = s->shrinkage.rank;
    report->figures = control_figures(&m->control, s);
    report->interval = check_interval(&m->control);
    return control_wants_proof(&m->control, s) ? READY : GOING;
}

/* While zeros are awaited, a point whose S still holds some of L's error is not worth a proof. */
static bool propose(void *self, Proposal *proposal) {
    PanelMethod *m = self;
    Stepper *s = &m->stepper;
    PanelAnswer *a = m->latest;
    if (!answer_take(a, s) || !answer_project_dual(a, s, &m->control) || !outliers_find_level(a, s))
        return false;
    if (a->noise > a->level && !m->task->is_final && control_awaits_zeros(&m->control)) {
        control_ask_smaller_miss(&m->control, s, proposal->shortfall = a->noise / a->level);
        return true;
    }
    bool proposed = answer_as_point(a, m->pca, &m->packing, m->task->form, &proposal->point);
    proposal->point.lambda = lambda_of(s);
    return proposed;
}

static void learn(void *self, const Certificate *certificate) {
    PanelMethod *m = self;
    control_learn(&m->control, &m->stepper, certificate);
}

static void keep(void *self, const Certificate *certificate) {
    PanelMethod *m = self;
    PanelAnswer *best = m->latest;
    best->y_scale *= 1 - certificate->dual_residual;
    best->sparse.lazy.nonzeros = certificate->nonzeros;
    m->latest = m->kept;
    m->kept = best;
}

const Method METHOD_PANELS = {.name = "panels",
                              .layout = LAYOUT_LAZY,
                              .suits = suits,
                              .explain = explain,
                              .start = start,
                              .advance = advance,
                              .propose = propose,
                              .learn = learn,
                              .keep = keep,
                              .stop = stop};
