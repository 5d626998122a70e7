/* The data are clipped about their median, and then about the fit of the round before. A fit that
 * has followed a clipped datum makes the next round's reach that much longer. Rough solves find a
 * reach that holds, and the user's own certificate says when the accurate ones are enough. */
#include "engine/clipping.h"

#include "engine/proof/tolerances.h"
#include "model/form_point.h"

/* In spreads, or sizes of the fit. A long reach finds a large fit in fewer rounds, and a short one
 * gives an easier twin. */
static const double ROUGH_REACH = 100, REACH = 1.5 * WINSOR_REACH;
static const double FOLLOWED = 0.25; /* of the reach, for a fit that may have been held back */
static const double TIGHTENING = 0.1;
enum { MOST_TIGHTENINGS = 4 };
static const double ROUGH_TOL = 1e-2, ROUGH_FEAS_TOL = 1e-3; /* enough to see where the fit lies */

typedef struct {
    Solver *solver;
    Model twin;
    SolveMethod *run;
    const void *context;
    Point *point; /* the last round's, as one of the user's problem */
} Rounds;

static bool needs_clipping(const Solver *s) {
    for (Index i = 0; !s->is_twin && i < s->form->atom_count; i++)
        if (s->prover.winsor.data[i].wild && s->prover.winsor.data[i].farthest > WILD_DATUM)
            return true;
    return false;
}

static double total_reach(const Solver *s) {
    double reach = 0;
    for (Index i = 0; i < s->form->atom_count; i++)
        reach += s->prover.winsor.data[i].reach;
    return reach;
}

/* Its offsets are the winsor's, and change with each round. */
static bool twin_create(const Solver *s, Model *twin) {
    *twin = *s->form->model;
    twin->terms = ARENA_NEW(s->arena, Term, twin->term_count);
    Matrix *offsets = ARENA_NEW(s->arena, Matrix, twin->term_count);
    for (Index i = 0; twin->terms && offsets && i < twin->term_count; i++) {
        Term *term = &twin->terms[i];
        *term = s->form->model->terms[i];
        offsets[i] = matrix_view(term->of->shape, s->prover.winsor.data[i].offset);
        term->minus = offsets[i].values ? &offsets[i] : term->minus;
    }
    return !s->arena->exhausted;
}

/* The twin's limits become the solver's, unless it is optimal. */
static bool solve_twin(Rounds *r, Settings *settings, const Point *start, bool rough) {
    Solver *s = r->solver;
    Arena scratch = arena_create(s->arena->error);
    Solver inner = solver_create(settings, start, &scratch, s->arena);
    inner.series = s->series;
    inner.limits = s->limits;
    inner.is_twin = true;
    inner.is_rough = rough;
    inner.content_at = s->content_at;
    Point reached;
    bool solved = solver_analyse(&inner, &r->twin) && r->run(&inner, r->context) &&
                  solver_hand_over(&inner, &reached);
    arena_free(&scratch);
    if (!solved)
        return false;
    *r->point = reached;
    s->limits.counts = inner.limits.counts;
    s->context.svds += inner.context.svds;
    s->lambda = inner.lambda;
    s->content_at = inner.content_at;
    if (inner.limits.status != STATUS_OPTIMAL)
        limits_end(&s->limits, inner.limits.status);
    return true;
}

/* Feasibility and descent for ever do not depend on the data that were moved. */
static void take_back(Solver *s, const Point *point) {
    winsor_undo(&s->prover.winsor, s->form, point);
    if (!solver_has_answer(s)) {
        solver_prove(s, point, true);
        return;
    }
    Point copy;
    if (point_complete(s->form, point, false, s->arena, &copy))
        solver_prove(s, &copy, false);
    s->answer = *point;
    s->certificate.dual_bound = s->certificate.gap = s->certificate.dual_residual = NAN;
}

/* Solves the twin, and clips the data anew about its fit. */
static bool take_round(Rounds *r, Settings settings, const Point *start, bool rough,
                       bool *followed) {
    Solver *s = r->solver;
    double reach = total_reach(s), factor = rough ? ROUGH_REACH : REACH;
    if (rough) {
        settings.tol = fmax(settings.tol, ROUGH_TOL);
        settings.feas_tol = fmax(settings.feas_tol, ROUGH_FEAS_TOL);
    }
    if (!solve_twin(r, &settings, start, rough))
        return false;
    take_back(s, r->point);
    if (!winsorise(&s->prover, r->point, factor))
        return false;
    *followed = total_reach(s) / factor > FOLLOWED * reach;
    return true;
}

static bool goes_on(const Solver *s) {
    return s->prover.winsor.moved && solver_goes_on(s);
}

static bool scout(Rounds *r) {
    Solver *s = r->solver;
    if (!winsorise(&s->prover, NULL, ROUGH_REACH))
        return false;
    for (bool followed; goes_on(s);) {
        if (!take_round(r, *s->settings, NULL, true, &followed))
            return false;
        if (!followed)
            return winsorise(&s->prover, r->point, REACH);
    }
    return true;
}

/* A fit that has followed is a poor start for the next round, whose scale is another. */
bool clipping_run(Solver *s, SolveMethod *run, const void *context) {
    if (!needs_clipping(s))
        return true;
    Rounds r = {s, .run = run, .context = context, .point = ARENA_NEW(s->arena, Point, 1)};
    Settings settings = *s->settings;
    if (!r.point || !twin_create(s, &r.twin) || !scout(&r))
        return false;
    const Point *start = s->start;
    for (int tightenings = 0; goes_on(s);) {
        bool followed;
        if (!take_round(&r, settings, start, false, &followed))
            return false;
        start = followed ? NULL : &s->prover.winsor.point;
        if (followed)
            continue;
        s->start = r.point;
        if (tightenings++ == MOST_TIGHTENINGS)
            limits_end(&s->limits, STATUS_UNCERTIFIED);
        settings.tol *= TIGHTENING;
        settings.feas_tol *= TIGHTENING;
    }
    return !s->arena->exhausted;
}
