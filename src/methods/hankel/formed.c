/* Douglas-Rachford splitting on a Hankel matrix that is formed, for a noisy record. Its optimum has
 * a high rank, so there is nothing to gain by factors. The state is the one matrix S = H(x) + t Y:
 *
 *     Z = shrink(S, t),    x = prox(mean(2 Z - S)),    S += relaxation (H(x) - Z).
 *
 * The steps are fewest where the threshold t is a little under the singular values of the noise. It
 * starts high, where the rank is low and a step is cheap, and falls to there. After that it follows
 * the parts of the gap that each proof lays to x and to Y. */
#include "linalg/rough_shrink.h"
#include "linalg/vector.h"
#include "methods/falc/anderson.h"
#include "methods/hankel/fit.h"

#include <float.h>

/* On a smaller matrix, FALC's steps and its finishers are as quick. */
static const double LEAST_ENTRIES = 1e4;

/* The threshold falls by this factor a step, between these shares of the largest singular value. It
 * waits while x moves by more than this share of it in each direction, as when gaps are filling. */
static const double FALL = 0.6, FIRST_SHARE = 0.3, LAST_SHARE = 3e-4, SETTLED = 0.5;

/* It falls no further than this share of the noise's singular values. A Euclidean fit of every
 * sample balances Y at once, and bears a lower one. */
static const double NOISE_SHARE = 0.65, EUCLIDEAN_NOISE_SHARE = 0.2;

/* Acceleration costs a third of a step, and pays only where plain steps have not been enough. If it
 * is not either, FALC and its finishers take over. */
enum { PLAIN_STEPS = 150, MOST_STEPS = 400, CHECK_INTERVAL = 40 };
static const double RELAXATION = 1.8, ACCELERATED_RELAXATION = 1.5;

/* Y's part of the gap closes much faster than x's, so it may be this many times larger, and more
 * while the gap is wide. A ratio beyond these moves the threshold by this power of the excess. */
static const double LEAST_LAG = 1, MOST_LAG = 30, LAG_POWER = 0.3;

/* The proof finds these shares of the parts of the gap that a step estimates. */
static const double PRIMAL_SHARE = 0.1, DUAL_SHARE = 0.3;

typedef struct {
    Task *task;
    HankelFit fit;
    const Atom *nuclear;
    double *s;
    double *r;        /* Z, and at the end of a step Z - H(x) */
    double *mean, *z; /* of S and of Z */
    double *spare;    /* a sequence */
    HankelStep step;
    GapParts gap;
    Index steps;
    double lowest;  /* threshold to fall to, or 0 once it has stopped falling */
    double factor;  /* on the threshold, that the last proof asks for */
    double largest; /* singular value, at the start */
    RoughShrinker rough;
    Segment segment;
    Anderson anderson;
} Formed;

/* FALC's continuation is quicker on an exact record. */
static bool suits(const Form *form, const Settings *settings) {
    HankelGraph graph;
    (void)settings;
    return hankel_graph_of(form, &graph) && !form->atoms[graph.fit].traits.origin &&
           hankel_can_be_formed(&graph) &&
           (double)shape_size(hankel_shape(graph.layout)) >= LEAST_ENTRIES;
}

static void explain(Explainer *e, Reduction *r) {
    enum { COPIES = 7 }; /* with those of the proof and of the best point */
    explain_atoms(e, &r->form, true);
    EXPLAIN(e, "splitting on the Hankel matrix, at a threshold that suits the noise");
    e->doubles += COPIES * (double)form_largest_atom(&r->form);
}

static void average(const Formed *m, const double *matrix, double *mean) {
    const Operator *op = expr_lone_operator(m->nuclear->term->of);
    vector_fill(m->fit.size, 0, mean);
    op->kind->add_adjoint(op, matrix, mean);
    for (Index i = 0; i < m->fit.size; i++)
        mean[i] /= m->fit.counts[i];
}

/* matrix += factor H(x) */
static void add_hankel(const Formed *m, double factor, double *matrix) {
    vector_scale(m->fit.size, factor, m->fit.x, m->spare);
    hankel_form(m->fit.graph.layout, m->spare, 1, matrix);
}

/* The noise is what x leaves of the data, and this goes by the root mean square of its singular
 * values. */
static double suited_threshold(const Formed *m) {
    const HankelFit *fit = &m->fit;
    const Atom *f = fit->form.atoms;
    double squares = 0, side = (double)shape_short_side(hankel_shape(fit->graph.layout));
    for (Index i = 0; i < f->size; i++)
        squares += fit->residual[i] * fit->residual[i] / fit->steps[i];
    bool is_euclidean = f->traits.euclidean && f->size == fit->size;
    return fmax((is_euclidean ? EUCLIDEAN_NOISE_SHARE : NOISE_SHARE) * sqrt(squares / side),
                m->lowest);
}

/* A start that has its multiplier needs no fall. */
static void load_start(Formed *m) {
    const HankelGraph *graph = &m->fit.graph;
    const Point *start = m->task->start;
    const double *y = start ? start->duals[graph->nuclear].values : NULL;
    hankel_form(graph->layout, m->fit.x, 0, m->s);
    double largest = graph->weight * function_vanishing_step(m->nuclear->f, m->s);
    m->largest = largest > 0 ? largest : 1;
    m->lowest = LAST_SHARE * m->largest;
    m->step.threshold = FIRST_SHARE * m->largest;
    m->segment =
        (Segment){m->nuclear->size,       m->s, m->s, m->r, -ACCELERATED_RELAXATION, .sign = 1,
                  .scale = 1 / m->largest};
    if (!y)
        return;
    atom_gather(m->fit.form.atoms, m->fit.x, m->fit.residual);
    m->step.threshold = suited_threshold(m);
    m->lowest = 0;
    vector_combine(m->nuclear->size, 1, m->s, m->step.threshold / graph->weight, y, m->s);
}

static void *start(Task *task) {
    Arena *arena = task->arena;
    Formed *m = ARENA_NEW(arena, Formed, 1);
    if (!m || !task_compile(task) || !hankel_fit_create(task, &m->fit))
        return NULL;
    Index nuclear = m->fit.graph.nuclear;
    m->task = task;
    m->factor = 1;
    m->nuclear = &task->form->atoms[nuclear];
    m->s = arena_doubles(arena, m->nuclear->size);
    m->r = arena_doubles(arena, m->nuclear->size);
    m->mean = arena_doubles(arena, m->fit.size);
    m->z = arena_doubles(arena, m->fit.size);
    m->spare = arena_doubles(arena, m->fit.size);
    if (arena->exhausted ||
        !matrix_create(m->nuclear->term->of->shape, arena, &m->fit.point.duals[nuclear]))
        return NULL;
    m->rough = (RoughShrinker){
        &task->context.workspace, m->nuclear->term->of->shape, {task->settings->seed}};
    load_start(m);
    return m;
}

static bool update(Formed *m) {
    if (m->steps <= PLAIN_STEPS) {
        vector_combine(m->nuclear->size, 1, m->s, -RELAXATION, m->r, m->s);
        return true;
    }
    if (!m->anderson.segments && !anderson_create(&m->segment, 1, m->task->arena, &m->anderson))
        return false;
    anderson_advance(&m->anderson);
    return true;
}

/* S = Z + factor (S - Z) keeps Z and Y. */
static void move_threshold(Formed *m) {
    double factor = m->factor;
    if (m->lowest > 0 && m->steps > 0 && m->gap.dual < SETTLED) {
        factor = clamp(suited_threshold(m) / m->step.threshold, FALL, 1);
        m->lowest = factor == FALL ? m->lowest : 0;
    }
    m->factor = 1;
    if (factor == 1)
        return;
    vector_combine(m->nuclear->size, factor, m->s, 1 - factor, m->r, m->s);
    vector_combine(m->fit.size, factor, m->mean, 1 - factor, m->z, m->mean);
    m->step.threshold *= factor;
    anderson_restart(&m->anderson);
}

/* Single precision serves while its error is under tol times the threshold, and a subspace step
 * while the rank is low and the Gram matrix is not cheap. Before a check, and on a warm start, it
 * must find the whole rank. */
static bool shrink_roughly(Formed *m) {
    enum { THOROUGH_STEPS = 4 };
    RoughShrinker *rough = &m->rough;
    Index side = shape_short_side(rough->shape);
    bool is_thorough = m->task->check_follows || (m->steps == 0 && m->lowest == 0);
    if (side <= THIN_SIDE || FLT_EPSILON * m->largest > m->task->tol * m->step.threshold)
        return false;
    while (2 * rough_shrinker_width(rough) < side &&
           rough_shrink(rough, m->s, m->step.threshold, is_thorough ? THOROUGH_STEPS : 1, m->r))
        if (rough->rank < rough->width || !is_thorough)
            return true;
    return false;
}

static void shrink_state(Formed *m, Counts *counts) {
    HankelStep *step = &m->step;
    Task *task = m->task;
    double weight = m->fit.graph.weight;
    if (shrink_roughly(m)) {
        counts->svds++;
        step->rank = m->rough.rank;
        step->nuclear = m->rough.nuclear;
        return;
    }
    task->context.thorough = task->check_follows;
    function_prox(m->nuclear->f, m->s, (Step){step->threshold / weight}, m->r);
    step->rank = task->context.rank;
    step->nuclear = function_value_after_prox(m->nuclear->f, m->r) / weight;
}

/* Whether the threshold has fallen all the way without meeting the noise, while x has gaps or a
 * tail to fill. That is like an exact record, and FALC starts afresh on it. */
static bool is_all_but_exact(const Formed *m) {
    return m->lowest > 0 && FALL * m->step.threshold < m->lowest &&
           suited_threshold(m) <= m->lowest && m->fit.form.atoms->size < m->fit.size;
}

static StepOutcome advance(void *self, StepReport *report) {
    Formed *m = self;
    HankelFit *fit = &m->fit;
    HankelStep *step = &m->step;
    if (m->steps > 0 && !update(m))
        return FAILED;
    shrink_state(m, &report->counts);
    average(m, m->s, m->mean);
    average(m, m->r, m->z);
    move_threshold(m);

    vector_combine(fit->size, 2, m->z, -1, m->mean, m->z);
    vector_copy(fit->size, fit->x, m->spare);
    hankel_fit_prox(fit, m->z, step->threshold);
    step->imbalance = hankel_fit_distance(fit, fit->x, m->spare);
    add_hankel(m, -1, m->r);
    step->apart = vector_norm(m->nuclear->size, m->r);

    m->gap = hankel_fit_report(fit, step, report);
    report->counts.outer_iterations = 1;
    report->distance = (PRIMAL_SHARE * m->gap.primal + DUAL_SHARE * m->gap.dual) / m->task->tol;
    report->interval = CHECK_INTERVAL;
    report->wants_notice = true;
    if (!isfinite(step->apart) || is_all_but_exact(m))
        return BROKEN;
    return ++m->steps < MOST_STEPS ? GOING : STALLED;
}

/* t Y = S - Z */
static bool propose(void *self, Proposal *proposal) {
    Formed *m = self;
    double scale = m->fit.graph.weight / m->step.threshold;
    double *y = m->fit.point.duals[m->fit.graph.nuclear].values;
    vector_combine(m->nuclear->size, scale, m->s, -scale, m->r, y);
    add_hankel(m, -scale, y);
    proposal->point = m->fit.point;
    return true;
}

/* The Lagrangian w <Y, H(x)> + f splits the gap into x's part and Y's. A lower threshold helps x,
 * and a higher one Y. Here `z` holds 2 mean(Z) - mean(S). */
static void learn(void *self, const Certificate *c) {
    Formed *m = self;
    const HankelFit *fit = &m->fit;
    double product = 0;
    for (Index i = 0; i < fit->size; i++)
        product += fit->counts[i] * fit->x[i] * (m->mean[i] - m->z[i]) / 2;
    double lagrangian = fit->graph.weight * product / m->step.threshold + hankel_fit_value(fit);
    double lag = fabs(lagrangian - c->dual_bound) / fabs(c->objective - lagrangian);
    double most = MOST_LAG * pow(fmax(c->gap / m->task->tol, 1), LAG_POWER);
    if (lag < LEAST_LAG)
        m->factor = fmax(pow(lag / LEAST_LAG, LAG_POWER) / 1.5, 0.2);
    else if (lag > most)
        m->factor = fmin(pow(lag / most, LAG_POWER) * 1.5, 5);
}

static void stop(void *self) {
    Formed *m = self;
    arena_release(m->task->arena, m->s);
    arena_release(m->task->arena, m->r);
}

const Method METHOD_HANKEL_FORMED = {.name = "hankel_formed",
                                     .layout = LAYOUT_DENSE,
                                     .suits = suits,
                                     .explain = explain,
                                     .start = start,
                                     .advance = advance,
                                     .propose = propose,
                                     .learn = learn,
                                     .stop = stop};
