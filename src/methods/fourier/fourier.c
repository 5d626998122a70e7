/* The method for a picture whose terms all commute with shifts, or nearly: samples of its spectrum,
 * differences and unitary transforms. It is held by frequency, where K^T K is diagonal. */
#include "methods/fourier/fourier.h"
#include "linalg/vector.h"
#include "methods/method.h"
#include "model/form_point.h"

#include <math.h>

enum {
    LEAST_INTERVAL = 5,    /* steps between estimates of the gap, which each cost a step */
    INTERVAL_SHARE = 10,   /* later one in so many of all steps */
    MOST_ROUNDS = 30,      /* of one polish */
    LAST_ROUNDS = 30,      /* whose time it leaves to balancing, without which there is no bound */
    LEAST_PATIENCE = 2000, /* steps before FALC and the finishers have their turn */
    DOUBLES_PER_STEP = 8,  /* a large picture gets more, as those would be slow */
};

/* Shares of the tolerance: for the way into a cone, and for an excess that is not worth a round. */
static const double CONE_SHARE = 0.2, NEGLIGIBLE_EXCESS = 0.1;

static bool suits(const Form *form, const Settings *settings) {
    (void)settings;
    return fourier_recognise(form, &(FourierStructure){0});
}

static Index patience_with(const Form *form) {
    return index_max(LEAST_PATIENCE, form->variables[0].size / DOUBLES_PER_STEP);
}

static void explain(Explainer *e, Reduction *r) {
    enum { OF_VARIABLE = 18, OF_ATOM = 9 }; /* copies, the proof's included */
    EXPLAIN(e, "metric: K'K, which is diagonal by frequency");
    EXPLAIN(e, "multipliers: polished by alternating projections before each proof");
    EXPLAIN(e, "finish: after %" PRI_INDEX " steps, plain steps and their finish, in more memory",
            patience_with(&r->form));
    e->doubles += OF_VARIABLE * (double)r->form.variables[0].size;
    for (const Atom *a = r->form.atoms; a < r->form.atoms + r->form.atom_count; a++)
        e->doubles += OF_ATOM * (double)a->size + linear_map_storage(a->term->of);
}

typedef struct {
    Task *task;
    Harmonics harmonics;
    Steps steps;
    Polish polish;
    Point point;
    double *snapped;
    Certificate figures; /* as last estimated */
    double lagrangian;
    Index taken, next_estimate, next_tuning; /* in steps */
    bool has_estimate;                       /* at the last step */
} FourierMethod;

/* Gives the polish its multipliers, and finds the gap that they would leave if they balanced. */
static void estimate_gap(FourierMethod *r) {
    const Harmonics *h = &r->harmonics;
    double objective = 0, gap = 0, *residual = h->image;
    r->lagrangian = 0;
    for (Index i = 0; i < h->symbol_count; i++) {
        const Atom *a = h->symbols[i].atom;
        const PenalisedDual *dual = &r->steps.duals[i];
        double *y = r->polish.of[i].y;
        symbol_residual(&h->symbols[i], r->steps.x, residual);
        if (dual->w)
            vector_copy(a->size, dual->w, y);
        else
            vector_scale(a->size, dual->rho, residual, y);
        double value = atom_is_constraint(a) ? 0 : function_value(a->f, residual);
        double tangent = vector_dot(a->size, y, residual) - function_conjugate(a->f, y);
        objective += value;
        r->lagrangian += tangent;
        gap += fabs(value - tangent);
    }
    polish_begin(&r->polish, &r->steps);
    r->figures =
        certificate_estimate(objective, r->figures.infeasibility, relative(gap, objective));
}

/* The point to prove has the zeros and the bounds of its own atom's prox. Returns its objective. */
static double settle_point(FourierMethod *r) {
    const Harmonics *h = &r->harmonics;
    Matrix *x = &r->point.variables[0].dense;
    *x = matrix_view(h->form->model->variables[0].shape, r->steps.x);
    for (Index i = 0; i < h->symbol_count; i++) {
        const PenalisedDual *dual = &r->steps.duals[i];
        if (dual->w)
            point_snap(h->form, symbol_atom(h, &h->symbols[i]), dual->w, 1 / dual->rho, &r->snapped,
                       &r->point);
    }
    r->figures.infeasibility = task_infeasibility(r->task, &r->point);
    if (x->values == r->steps.x)
        return r->figures.objective;
    double objective = 0;
    for (const AtomSymbol *c = h->symbols; c < h->symbols + h->symbol_count; c++)
        if (!atom_is_constraint(c->atom)) {
            symbol_residual(c, x->values, h->image);
            objective += function_value(c->atom->f, h->image);
        }
    return objective;
}

/* Returns the gap that the proof will find. */
static double polish(FourierMethod *r, double objective, double tol) {
    const Harmonics *h = &r->harmonics;
    double gap = INFINITY, excess = INFINITY;
    double margin = CONE_SHARE * tol * objective / vector_abs_sum(h->size, r->steps.x);
    while (r->polish.rounds < MOST_ROUNDS && excess > NEGLIGIBLE_EXCESS * tol &&
           gap + excess > tol && polish_has_time(&r->polish, LAST_ROUNDS)) {
        polish_round(&r->polish, isfinite(margin) ? margin : 0);
        gap = 1 - polish_value(&r->polish) / objective;
        excess = polish_excess(&r->polish);
        if (!(gap < tol))
            return gap;
    }
    return gap + excess;
}

/* Gives the point the polished multipliers. */
static const Point *complete_point(FourierMethod *r) {
    const Harmonics *h = &r->harmonics;
    const Atom *own = form_own(h->form, 0);
    if (!own || is_bounded_box(own))
        polish_balance(&r->polish);
    for (Index i = 0; i < h->symbol_count; i++) {
        const Atom *a = h->symbols[i].atom;
        if (atom_keeps_dual(a))
            r->point.duals[symbol_atom(h, &h->symbols[i])] =
                matrix_view(a->term->of->shape, r->polish.of[i].y);
    }
    return &r->point;
}

/* An optimum of 0 has no relative gap to watch. */
static bool has_vanished(FourierMethod *r) {
    return prover_gap(r->task->prover, r->figures.objective, 0) <= r->task->tol;
}

/* A larger rho closes the estimated gap sooner, but leaves the multipliers further from balance.
 * One round of polish shows what that costs. */
static void retune(FourierMethod *r) {
    if (r->polish.rounds == 0)
        polish_round(&r->polish, 0);
    double loss = (r->lagrangian - polish_value(&r->polish)) / r->figures.objective;
    steps_retune(&r->steps, loss > 0 ? r->figures.gap / loss : INFINITY);
}

static void *start(Task *task) {
    FourierMethod *r = ARENA_NEW(task->arena, FourierMethod, 1);
    if (!r || !task_compile(task))
        return NULL;
    *r = (FourierMethod){
        .task = task, .next_estimate = LEAST_INTERVAL, .next_tuning = 2 * (Index)LEAST_INTERVAL};
    if (!harmonics_create(task->form, task->arena, &r->harmonics) ||
        !steps_create(&r->harmonics, task->start, task->arena, &r->steps) ||
        !polish_create(&r->harmonics, task->arena, &r->polish) ||
        !point_create(task->form, task->arena, &r->point))
        return NULL;
    estimate_gap(r);
    return r;
}

static StepOutcome advance(void *self, StepReport *report) {
    FourierMethod *r = self;
    if (r->has_estimate && r->taken >= r->next_tuning) {
        retune(r);
        r->next_tuning = r->taken + r->taken / 2;
    }
    r->has_estimate = ++r->taken == r->next_estimate;
    steps_take(&r->steps, !r->has_estimate);
    report->counts.outer_iterations = 1;
    if (r->has_estimate) {
        estimate_gap(r);
        r->next_estimate += index_max(LEAST_INTERVAL, r->taken / INTERVAL_SHARE);
        report->distance = r->figures.gap / r->task->settings->tol;
    }
    report->figures = r->figures;
    if (isnan(r->figures.objective))
        return BROKEN;
    if (r->taken >= patience_with(r->task->form))
        return STALLED;
    return r->has_estimate && has_vanished(r) ? READY : GOING;
}

/* The polish foretells the gap, so a point that would fail is not proposed. */
static bool propose(void *self, Proposal *proposal) {
    static const double MOST_SHORTFALL = 6; /* a larger one is too rough to go by */
    FourierMethod *r = self;
    const Task *task = r->task;
    if (!r->has_estimate) {
        steps_take(&r->steps, false);
        estimate_gap(r);
    }
    double objective = settle_point(r);
    if (task->is_final) {
        polish(r, objective, fmax(task->tol, 2 * r->figures.gap));
    } else if (!has_vanished(r)) {
        bool is_feasible = r->figures.infeasibility <= task->feas_tol;
        double gap = is_feasible ? polish(r, objective, task->tol) : task->tol;
        if (!is_feasible || !(gap <= task->tol)) {
            proposal->shortfall = fmin(gap / task->tol, MOST_SHORTFALL);
            return true;
        }
    }
    proposal->point = *complete_point(r);
    return !task->arena->exhausted;
}

const Method METHOD_FOURIER = {.name = "fourier",
                               .suits = suits,
                               .explain = explain,
                               .start = start,
                               .advance = advance,
                               .propose = propose,
                               .clips = true};
