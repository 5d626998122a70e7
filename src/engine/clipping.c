/* The data are clipped about their median, and then about the fit of the round before. A fit that
 * has followed a clipped datum makes the next round's reach that much longer. The user's own
 * certificate says when it is enough. */
#include "engine/clipping.h"

#include "engine/proof/tolerances.h"
#include "model/points.h"

static const double REACH = 100;   /* in spreads: a shorter one is outgrown more often */
static const double FOLLOWED = 25; /* a reach that grows by more was too short */
static const double TIGHTENING = 0.1;
enum { MOST_TIGHTENINGS = 4 };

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

/* The twin's answer goes to `point`, and its limits to the solver, unless it is optimal. */
static bool solve_twin(Solver *s, const Model *twin, Settings *settings, const Point *start,
                       Run *run, const void *context, Point *point) {
    Arena scratch = arena_create(s->arena->error);
    Solver inner = solver_create(settings, start, &scratch, s->arena);
    inner.series = s->series;
    inner.limits = s->limits;
    inner.is_twin = true;
    bool solved =
        solver_analyse(&inner, twin) && run(&inner, context) && solver_hand_over(&inner, point);
    arena_free(&scratch);
    s->limits.counts = inner.limits.counts;
    s->context.svds += inner.context.svds;
    s->lambda = inner.lambda;
    if (inner.limits.status != STATUS_OPTIMAL)
        limits_end(&s->limits, inner.limits.status);
    return solved;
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

bool clipping_run(Solver *s, Run *run, const void *context) {
    if (!needs_clipping(s))
        return true;
    Model twin;
    Settings settings = *s->settings;
    Point *point = ARENA_NEW(s->arena, Point, 1);
    if (!point || !twin_create(s, &twin) || !winsorise(&s->prover, NULL, REACH))
        return false;
    const Point *start = s->start;
    for (int tightenings = 0; s->prover.winsor.moved && solver_goes_on(s);) {
        double reach = total_reach(s);
        Point reached;
        if (!solve_twin(s, &twin, &settings, start, run, context, &reached))
            return false;
        *point = reached;
        take_back(s, s->start = point);
        if (!winsorise(&s->prover, point, REACH))
            return false;
        start = &s->prover.winsor.point;
        if (total_reach(s) > FOLLOWED * reach)
            continue;
        if (tightenings++ == MOST_TIGHTENINGS)
            limits_end(&s->limits, STATUS_UNCERTIFIED);
        settings.tol *= TIGHTENING;
        settings.feas_tol *= TIGHTENING;
    }
    return !s->arena->exhausted;
}
