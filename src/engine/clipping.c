/* Solves a problem with gross outliers through its winsorised one (see proof/terms/winsor.h). In
 * the problem as it is, the fit would be lost in the outliers' rounding errors.
 *
 * The data are clipped about their median, and then about the fit of the round before. A fit that
 * has followed a clipped datum makes the next round's reach that much longer. Rough solves find a
 * reach that holds, and the user's own certificate says when the accurate ones are enough. */
#include "engine/solver.h"
#include "model/form_point.h"
#include "proof/terms/evaluator.h"
#include "proof/tolerances.h"

/* In spreads, or sizes of the fit. A long reach finds a large fit in fewer rounds, and a short one
 * gives an easier problem. */
static const double ROUGH_REACH = 100, REACH = 1.5 * WINSOR_REACH;
static const double FOLLOWED = 0.25; /* of the reach, for a fit that may have been held back */
static const double TIGHTENING = 0.1;
enum { MOST_TIGHTENINGS = 4 };
static const double ROUGH_TOL = 1e-2, ROUGH_FEAS_TOL = 1e-3; /* enough to see where the fit lies */

typedef struct {
    Solver *solver;
    const Method *first;
    TermEvaluator *clipper; /* its own, so that the judge's is not touched */
    Model clipped;          /* whose offsets are the clipper's, and change with each round */
    Point *point;           /* the last round's, as one of the user's problem */
} Rounds;

static bool needs_clipping(Solver *s) {
    const TermEvaluator *terms =
        s->is_clipped ? NULL : prover_evaluator(s->task.prover, &EVALUATOR_TERMS);
    for (Index i = 0; terms && i < terms->form->atom_count; i++)
        if (terms->winsor.data[i].gross && terms->winsor.data[i].farthest > GROSS_DATUM)
            return true;
    return false;
}

static double total_reach(const Rounds *r) {
    double reach = 0;
    for (Index i = 0; i < r->clipped.term_count; i++)
        reach += r->clipper->winsor.data[i].reach;
    return reach;
}

static bool rounds_create(Solver *s, const Method *first, Rounds *r) {
    const Model *model = s->task.form->model;
    Arena *arena = s->task.arena;
    Prover *prover = prover_create(model, s->task.settings, 0, arena);
    *r = (Rounds){s, first, prover ? prover_evaluator(prover, &EVALUATOR_TERMS) : NULL, *model,
                  ARENA_NEW(arena, Point, 1)};
    r->clipped.terms = ARENA_NEW(arena, Term, model->term_count);
    Matrix *offsets = ARENA_NEW(arena, Matrix, model->term_count);
    if (!r->clipper || !r->point || !r->clipped.terms || !offsets)
        return false;
    for (Index i = 0; i < model->term_count; i++) {
        Term *term = &r->clipped.terms[i];
        *term = model->terms[i];
        offsets[i] = matrix_view(term->of->shape, r->clipper->winsor.data[i].offset);
        term->minus = offsets[i].values ? &offsets[i] : term->minus;
    }
    return true;
}

/* Whatever ends the round, other than its being solved, ends the solve. */
static bool solve_clipped(Rounds *r, Settings *settings, const Point *start, bool rough) {
    Solver *s = r->solver;
    Arena scratch = arena_create(s->task.arena->error);
    Solver inner = solver_create(settings, start, s->limits, &scratch, s->task.arena);
    inner.task.series = s->task.series;
    inner.methods = s->methods;
    inner.aim_ends = s->aim_ends;
    inner.is_clipped = true;
    inner.is_rough = rough;
    Point reached;
    bool solved = solver_analyse(&inner, &r->clipped) && loop_run(&inner, r->first) &&
                  solver_hand_over(&inner, &reached);
    arena_free(&scratch);
    if (!solved)
        return false;
    *r->point = reached;
    s->limits.counts = inner.limits.counts;
    s->task.steps = inner.task.steps;
    s->methods = inner.methods;
    s->lambda = inner.lambda;
    s->aim_ends = inner.aim_ends;
    bool is_near = rough && inner.limits.status == STATUS_UNCERTIFIED &&
                   certificate_meets_tolerances(&inner.certificate, settings);
    if (inner.limits.status != STATUS_OPTIMAL && !is_near)
        limits_end(&s->limits, inner.limits.status);
    return true;
}

/* Feasibility and descent for ever do not depend on the data that were moved. */
static bool take_back(Rounds *r) {
    Solver *s = r->solver;
    Point point = *r->point;
    winsor_undo(&r->clipper->winsor, r->clipper->form, &point);
    bool has_no_optimum = solver_is_proved(s);
    if ((has_no_optimum && !point_complete(s->task.form, r->point, false, s->task.arena, &point)) ||
        !solver_prove(s, &point))
        return false;
    if (has_no_optimum) {
        s->answer = *r->point;
        s->certificate.dual_bound = s->certificate.gap = s->certificate.dual_residual = NAN;
    } else {
        solver_weigh(s, true);
    }
    return true;
}

/* Solves the clipped problem, and clips the data anew about its fit. */
static bool take_round(Rounds *r, Settings settings, const Point *start, bool rough,
                       bool *followed) {
    double reach = total_reach(r), factor = rough ? ROUGH_REACH : REACH;
    if (rough) {
        settings.tol = fmax(settings.tol, ROUGH_TOL);
        settings.feas_tol = fmax(settings.feas_tol, ROUGH_FEAS_TOL);
    }
    if (!solve_clipped(r, &settings, start, rough) || !take_back(r) ||
        !winsorise(r->clipper, r->point, factor))
        return false;
    *followed = total_reach(r) / factor > FOLLOWED * reach;
    return true;
}

static bool goes_on(const Rounds *r) {
    return r->clipper->winsor.moved && !r->solver->limits.over;
}

static bool find_reach(Rounds *r) {
    if (!winsorise(r->clipper, NULL, ROUGH_REACH))
        return false;
    for (bool followed; goes_on(r);) {
        if (!take_round(r, *r->solver->task.settings, NULL, true, &followed))
            return false;
        if (!followed)
            return winsorise(r->clipper, r->point, REACH);
    }
    return true;
}

/* A fit that has followed is a poor start for the next round, whose scale is another. */
bool clipping_run(Solver *s, const Method *first) {
    Rounds r;
    if (!needs_clipping(s))
        return !s->task.arena->exhausted;
    if (!rounds_create(s, first, &r) || !find_reach(&r))
        return false;
    Settings settings = *s->task.settings;
    const Point *start = s->task.start;
    for (int tightenings = 0; goes_on(&r);) {
        bool followed;
        if (!take_round(&r, settings, start, false, &followed))
            return false;
        start = followed ? NULL : &r.clipper->winsor.point;
        if (followed)
            continue;
        s->task.start = r.point;
        if (tightenings++ == MOST_TIGHTENINGS)
            limits_end(&s->limits, STATUS_UNCERTIFIED);
        settings.tol *= TIGHTENING;
        settings.feas_tol *= TIGHTENING;
    }
    return !s->task.arena->exhausted;
}
