#include "engine/proof/prover.h"

#include "engine/proof/resolution.h"
#include "engine/proof/tolerances.h"
#include "linalg/vector.h"
#include "model/form_point.h"

#include <math.h>

static const Certificate NO_CERTIFICATE = {NAN, NAN, NAN, NAN, NAN};

bool prover_create(const Form *form, const Settings *settings, Prover *p) {
    Arena *arena = form->context->workspace.arena;
    *p = (Prover){.form = form,
                  .arena = arena,
                  .tol = settings->tol,
                  .feas_tol = settings->feas_tol,
                  .lines = ARENA_NEW(arena, LineScales, form->atom_count),
                  .values = arena_doubles(arena, form->atom_count),
                  .data_scales = arena_doubles(arena, form->atom_count),
                  .views = ARENA_NEW(arena, double *, form->variable_count),
                  .random = {~form->context->seed}};
    for (Index i = 0; !arena->exhausted && i < form->atom_count; i++) {
        p->data_scales[i] = atom_data_scale(&form->atoms[i]);
        p->data_size = fmax(p->data_size, p->data_scales[i]);
    }
    return !arena->exhausted && winsor_create(form, arena, &p->winsor);
}

const PointKind *prover_take_up(Prover *p, const Point *point) {
    const PointKind *kind = point->variables[0].dense.values ? &DENSE_POINT : &FACTORED_POINT;
    point_views(p->form, point, p->views);
    return !p->arena->exhausted && kind->prepare(p) ? kind : NULL;
}

static double relative_miss(const Prover *p, const Point *point, Index i, const double *residual) {
    const Atom *a = &p->form->atoms[i];
    double miss = function_value(a->f, residual), size = p->data_scales[i];
    if (miss == 0 || size > 0)
        return relative(miss, size);
    double whole = point_norm(p->form, point);
    size = a->traits.origin ? whole : vector_norm(a->size, residual);
    return miss / fmax(size, DATALESS_SHARE * fmax(whole, p->data_size));
}

double prover_infeasibility(Prover *p, const Point *point) {
    const PointKind *kind = prover_take_up(p, point);
    double worst = kind ? 0 : NAN;
    for (Index i = 0; !isnan(worst) && i < p->form->atom_count; i++) {
        if (!atom_is_constraint(&p->form->atoms[i]))
            continue;
        const double *residual = kind->residual(p, point, &p->form->atoms[i]);
        double miss = residual ? relative_miss(p, point, i, residual) : NAN;
        worst = miss <= worst ? worst : miss;
    }
    return worst;
}

/* Where squares can be fitted exactly, their multipliers are rounding errors, and the bound is the
 * square of one, of either sign. */
static bool bound_is_rounding(Prover *p, double bound) {
    return scales_measure(p->form, &p->scales) &&
           bound <= PROOF_ROUNDING * PROOF_ROUNDING * p->scales.objective;
}

double prover_gap(Prover *p, double objective, double bound) {
    double difference = fabs(objective - bound), size = fmax(fabs(objective), fabs(bound));
    if (difference > size / 2 && bound_is_rounding(p, bound))
        size =
            fmax(size, p->scales.objective * fmax(ZERO_OPTIMUM_SHARE, OBJECTIVE_ROUNDING / p->tol));
    return relative(difference, size);
}

Certificate prover_certify(Prover *p, const Point *point) {
    const PointKind *kind = prover_take_up(p, point);
    if (!kind)
        return NO_CERTIFICATE;
    Certificate c = {.infeasibility = prover_infeasibility(p, point)};
    for (Index i = 0; i < p->form->atom_count; i++) {
        const Atom *a = &p->form->atoms[i];
        p->values[i] = a->dropped || atom_is_constraint(a) ? 0 : kind->value(p, point, a);
        c.objective += p->values[i];
    }
    kind->bound(p, point, &c);
    /* Without linear terms no term is negative: zero multipliers prove that much. */
    if (!p->form->has_linear && (!(c.dual_bound >= 0) || c.objective == 0) &&
        (!isnan(c.dual_bound) || prover_gap(p, c.objective, 0) <= p->tol))
        c.dual_bound = 0;
    c.gap = prover_gap(p, c.objective, c.dual_bound);
    bool is_feasible = c.infeasibility <= p->feas_tol && isfinite(c.objective);
    return !is_feasible || resolution_measure(p, point, &c) ? c : NO_CERTIFICATE;
}
