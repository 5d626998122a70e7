#include "proof/terms/evaluator.h"

#include "linalg/vector.h"
#include "model/form_point.h"
#include "proof/tolerances.h"

static void *create(Form *form, FunctionContext *context, const Settings *settings) {
    Arena *arena = context->workspace.arena;
    TermEvaluator *p = ARENA_NEW(arena, TermEvaluator, 1);
    if (!p || !form_compile(form, context))
        return NULL;
    *p = (TermEvaluator){.form = form,
                         .settings = settings,
                         .arena = arena,
                         .lines = ARENA_NEW(arena, LineScales, form->atom_count),
                         .values = arena_doubles(arena, form->atom_count),
                         .data_scales = arena_doubles(arena, form->atom_count),
                         .views = ARENA_NEW(arena, double *, form->variable_count),
                         .random = {context->seed}};
    for (Index i = 0; !arena->exhausted && i < form->atom_count; i++) {
        p->data_scales[i] = atom_data_scale(&form->atoms[i]);
        p->data_size = fmax(p->data_size, p->data_scales[i]);
    }
    return !arena->exhausted && winsor_create(form, arena, &p->winsor) ? p : NULL;
}

const PointKind *terms_take_up(TermEvaluator *p, const Point *point) {
    const PointKind *kind = point->variables[0].dense.values ? &DENSE_POINT : &FACTORED_POINT;
    point_views(p->form, point, p->views);
    return !p->arena->exhausted && kind->prepare(p) ? kind : NULL;
}

static double relative_miss(const TermEvaluator *p, const Point *point, Index i,
                            const double *residual) {
    const Atom *a = &p->form->atoms[i];
    double miss = function_value(a->f, residual), size = p->data_scales[i];
    if (miss == 0 || size > 0)
        return relative(miss, size);
    double whole = point_norm(p->form, point);
    size = a->traits.origin ? whole : vector_norm(a->size, residual);
    return miss / fmax(size, DATALESS_SHARE * fmax(whole, p->data_size));
}

double terms_infeasibility(TermEvaluator *p, const Point *point) {
    const PointKind *kind = terms_take_up(p, point);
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

static double natural_objective(void *self) {
    TermEvaluator *p = self;
    return scales_measure(p->form, &p->scales) ? p->scales.objective : NAN;
}

double terms_gap(TermEvaluator *p, double objective, double bound) {
    NaturalSizes sizes = {p, terms_natural_size, natural_objective};
    return judge_gap(objective, bound, &sizes, p->settings->tol);
}

static void sum_terms(TermEvaluator *p, const PointKind *kind, const Point *point, Evidence *e) {
    e->infeasibility = terms_infeasibility(p, point);
    e->objective = 0;
    for (Index i = 0; i < p->form->atom_count; i++) {
        const Atom *a = &p->form->atoms[i];
        bool is_term = !a->dropped && !atom_is_constraint(a);
        p->values[i] = is_term ? kind->value(p, point, a) : NAN;
        e->objective += is_term ? p->values[i] : 0;
    }
}

static bool has_multipliers(const Form *form, const Point *point) {
    for (Index i = 0; i < form->atom_count; i++)
        for (Index k = 0; atom_keeps_dual(&form->atoms[i]) && k < form->atoms[i].size; k++)
            if (point->duals[i].values[k] != 0)
                return true;
    return form->has_linear;
}

/* It may take the bound to show that the residuals need twice the precision.
 */
static bool evaluate(void *self, const Point *point, Evidence *e) {
    TermEvaluator *p = self;
    const PointKind *kind = terms_take_up(p, point);
    *e = (Evidence){.has_linear = p->form->has_linear};
    if (!kind)
        return false;
    bool cancelled = p->cancels;
    sum_terms(p, kind, point, e);
    p->magnitude = 0;
    if (has_multipliers(p->form, point) || p->winsor.any_gross)
        kind->bound(p, point, e);
    if (!p->cancels && kind == &DENSE_POINT)
        p->cancels = terms_residuals_cancel(p, point);
    if (p->cancels && !cancelled)
        sum_terms(p, kind, point, e);
    return !p->arena->exhausted;
}

const Evaluator EVALUATOR_TERMS = {
    NULL, create, evaluate, terms_break_down, terms_natural_size, natural_objective};
