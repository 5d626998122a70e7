#include "engine/solver.h"

#include "engine/proof/rays.h"
#include "model/points.h"

#include <math.h>

bool solver_compile(Solver *s) {
    return s->form->context || (form_compile(&s->given.form, &s->context) &&
                                prover_create(s->form, s->settings->tol, &s->prover));
}

bool solver_has_answer(const Solver *s) {
    Status status = s->limits.status;
    return s->limits.over &&
           (status == STATUS_OPTIMAL || status == STATUS_INFEASIBLE || status == STATUS_UNBOUNDED);
}

static void adopt_best(Solver *s) {
    s->answer = s->best.point;
    s->certificate = s->best.certificate;
}

bool solver_prove(Solver *s, const Point *point, bool remembers) {
    s->answer = *point;
    s->certificate = prover_certify(&s->prover, point);
    if (remembers)
        incumbent_offer(&s->best, &s->prover, s->settings, point, s->certificate);
    if (remembers && s->best.point.duals && certificate_holds(&s->best.certificate, s->settings))
        adopt_best(s);
    if (certificate_holds(&s->certificate, s->settings))
        limits_end(&s->limits, STATUS_OPTIMAL);
    return solver_goes_on(s);
}

static bool end_without_optimum(Solver *s, Status status) {
    s->certificate.dual_bound = s->certificate.gap = s->certificate.dual_residual = NAN;
    return limits_end(&s->limits, status);
}

bool solver_offer_farkas(Solver *s, const Matrix *multipliers) {
    Matrix *ray = solver_goes_on(s) ? prove_infeasible(&s->prover, multipliers) : NULL;
    if (!ray)
        return solver_goes_on(s);
    s->answer.duals = ray;
    return end_without_optimum(s, STATUS_INFEASIBLE);
}

bool solver_offer_descent(Solver *s, double *const *direction) {
    bool proved = solver_goes_on(s) && s->certificate.infeasibility <= s->settings->feas_tol &&
                  prove_descent(&s->prover, direction);
    return proved ? end_without_optimum(s, STATUS_UNBOUNDED) : solver_goes_on(s);
}

/* Its objective may take a full SVD, which is spared if its constraints already rule it out. */
static bool consider(Solver *s, const Point *given, bool dense) {
    Point point;
    if (!point_complete(s->form, given, dense, s->arena, &point))
        return false;
    double shortfall = prover_infeasibility(&s->prover, &point) / s->settings->feas_tol;
    if (!(shortfall > incumbent_shortfall(&s->best, s->settings)))
        solver_prove(s, &point, true);
    return true;
}

/* An interrupted solve keeps its own progress, and its status, by which a sweep knows to stop. */
bool solver_settle(Solver *s, bool dense) {
    bool interrupted = s->limits.status == STATUS_INTERRUPTED;
    s->best.borrows = true;
    if (!interrupted && s->start && !consider(s, s->start, dense))
        return false;
    if ((!interrupted || !s->best.point.duals) && !consider(s, NULL, dense))
        return false;
    if (s->best.point.duals)
        adopt_best(s);
    if (!interrupted && certificate_holds(&s->certificate, s->settings))
        s->limits.status = STATUS_OPTIMAL;
    return !s->arena->exhausted;
}
