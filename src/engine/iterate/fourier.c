/* The iterate of a picture whose terms all commute with shifts, or nearly: samples of its spectrum,
 * differences and unitary transforms. It is held by frequency, where K^T K is diagonal. */
#include "engine/iterate/fourier/polish.h"
#include "engine/iterate/iterate.h"
#include "linalg/vector.h"
#include "model/form_point.h"

#include <math.h>

enum {
    LEAST_INTERVAL = 5,    /* steps between looks at the gap, each as dear as one */
    INTERVAL_SHARE = 10,   /* later one in so many of all steps */
    MOST_ROUNDS = 30,      /* of one polish */
    LEAST_PATIENCE = 2000, /* steps before the dense iterate and the finishers have their turn */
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
    Solver *solver;
    Harmonics harmonics;
    Steps steps;
    Polish polish;
    Point point;
    double *snapped;
    Certificate figures; /* estimates, as of the last look */
    double lagrangian;
    double promising; /* the estimate of the gap at which to try a proof */
    Index overdue;    /* or the step */
} Run;

/* Gives the polish its multipliers, and finds the gap that they would leave if they balanced. */
static void look(Run *r) {
    const Harmonics *h = &r->harmonics;
    double objective = 0, gap = 0, *residual = h->image;
    r->lagrangian = 0;
    for (Index i = 0; i < h->channel_count; i++) {
        const Atom *a = h->channels[i].atom;
        const Spring *spring = &r->steps.springs[i];
        double *y = r->polish.of[i].y;
        channel_residual(&h->channels[i], r->steps.x, residual);
        if (spring->w)
            vector_copy(a->size, spring->w, y);
        else
            vector_scale(a->size, spring->stiffness, residual, y);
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
static double settle_point(Run *r) {
    const Harmonics *h = &r->harmonics;
    Matrix *x = &r->point.variables[0].dense;
    *x = matrix_view(h->form->model->variables[0].shape, r->steps.x);
    for (Index i = 0; i < h->channel_count; i++) {
        const Spring *spring = &r->steps.springs[i];
        if (spring->w)
            point_snap(h->form, channel_atom(h, &h->channels[i]), spring->w, 1 / spring->stiffness,
                       &r->snapped, &r->point);
    }
    r->figures.infeasibility = prover_infeasibility(&r->solver->prover, &r->point);
    if (x->values == r->steps.x)
        return r->figures.objective;
    double objective = 0;
    for (const Channel *c = h->channels; c < h->channels + h->channel_count; c++)
        if (!atom_is_constraint(c->atom)) {
            channel_residual(c, x->values, h->image);
            objective += function_value(c->atom->f, h->image);
        }
    return objective;
}

/* Returns the gap that the proof will find. */
static double polish(Run *r, double objective, double tol) {
    const Harmonics *h = &r->harmonics;
    double gap = INFINITY, excess = INFINITY;
    double margin = CONE_SHARE * tol * objective / vector_abs_sum(h->size, r->steps.x);
    while (r->polish.rounds < MOST_ROUNDS && excess > NEGLIGIBLE_EXCESS * tol &&
           gap + excess > tol) {
        polish_round(&r->polish, isfinite(margin) ? margin : 0);
        gap = 1 - polish_value(&r->polish) / objective;
        excess = polish_excess(&r->polish);
        if (!(gap < tol))
            return gap;
    }
    return gap + excess;
}

/* Gives the point the polished multipliers. */
static const Point *complete_point(Run *r) {
    const Harmonics *h = &r->harmonics;
    if (!form_own(h->form, 0))
        polish_balance(&r->polish);
    for (Index i = 0; i < h->channel_count; i++) {
        const Atom *a = h->channels[i].atom;
        if (atom_keeps_dual(a))
            r->point.duals[channel_atom(h, &h->channels[i])] =
                matrix_view(a->term->of->shape, r->polish.of[i].y);
    }
    return &r->point;
}

/* An optimum of 0 has no relative gap to watch. */
static bool has_vanished(Run *r) {
    return prover_gap(&r->solver->prover, r->figures.objective, 0) <= r->solver->tol;
}

/* The true gap falls roughly as its estimate does, so a failure tells when to try again. */
static void check(Run *r) {
    static const double LEAST_FALL = 0.9, MOST_FALL = 0.2;
    Solver *s = r->solver;
    Index steps = s->limits.counts.iterations;
    look(r);
    if (has_vanished(r)) {
        settle_point(r);
        solver_prove(s, complete_point(r), false);
        return;
    }
    if (r->figures.gap > r->promising && steps < r->overdue)
        return;
    double objective = settle_point(r);
    if (r->figures.infeasibility > s->feas_tol)
        return;
    double gap = polish(r, objective, s->tol);
    if (gap <= s->tol && !solver_prove(s, complete_point(r), false))
        return;
    r->promising = r->figures.gap * clamp(s->tol / gap, MOST_FALL, LEAST_FALL);
    r->overdue = steps + steps / 2;
}

/* Stiffer springs close the estimated gap sooner, but leave the multipliers further from balance.
 * One round of polish shows what that costs. */
static void retune(Run *r) {
    if (r->polish.rounds == 0)
        polish_round(&r->polish, 0);
    double loss = (r->lagrangian - polish_value(&r->polish)) / r->figures.objective;
    steps_retune(&r->steps, loss > 0 ? r->figures.gap / loss : INFINITY);
}

static bool count_step(Run *r) {
    Limits *limits = &r->solver->limits;
    limits->counts.outer_iterations++;
    return limits_count_step(limits, (Progress){.rank = -1, .figures = r->figures});
}

static void iterate(Run *r) {
    Solver *s = r->solver;
    Index patience = patience_with(s->form);
    for (Index steps = 1, next_look = LEAST_INTERVAL, next_tuning = 2 * next_look;; steps++) {
        bool goes_on = count_step(r) && steps < patience, looks = steps == next_look;
        steps_take(&r->steps, goes_on && !looks);
        if (!goes_on)
            return;
        if (!looks)
            continue;
        check(r);
        if (!solver_goes_on(s) || isnan(r->figures.objective))
            return;
        next_look += index_max(LEAST_INTERVAL, steps / INTERVAL_SHARE);
        if (steps >= next_tuning) {
            retune(r);
            next_tuning = steps + steps / 2;
        }
    }
}

static bool run(Solver *s) {
    Run *r = ARENA_NEW(s->arena, Run, 1);
    if (!r || !solver_compile(s))
        return false;
    *r = (Run){.solver = s, .promising = s->tol, .overdue = INT64_MAX};
    if (!harmonics_create(s->form, s->arena, &r->harmonics) ||
        !steps_create(&r->harmonics, s->start, s->arena, &r->steps) ||
        !polish_create(&r->harmonics, s->arena, &r->polish) ||
        !point_create(s->form, s->arena, &r->point))
        return false;
    look(r);
    iterate(r);
    if (solver_has_answer(s))
        return true;
    look(r);
    polish(r, settle_point(r), fmax(s->tol, 2 * r->figures.gap));
    solver_hand_on(s, complete_point(r));
    return !s->arena->exhausted;
}

const IterateKind ITERATE_FOURIER = {
    .name = "fourier", .suits = suits, .clips = true, .explain = explain, .run = run};
