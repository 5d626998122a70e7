/* The sums over a completion whose variable is given as factors, and is too large to form. */
#include "linalg/vector.h"
#include "proof/terms/evaluator.h"
#include "proof/tolerances.h"

#include <math.h>

static bool prepare(TermEvaluator *p) {
    if (p->samples)
        return true;
    const Atom *sampled = form_sampled_atom(p->form);
    const OperatorArgs *seen = expr_selected(sampled->term->of);
    if (sampling_create(p->form->model->variables[0].shape, seen->count, seen->positions,
                        &p->form->context->workspace, &p->sampling))
        p->samples = arena_doubles(p->arena, sampled->size);
    return p->samples != NULL;
}

static const double *residual(TermEvaluator *p, const Point *point, const Atom *a) {
    if (!sampling_read(&p->sampling, &point->variables[0].factors, p->samples))
        return NULL;
    if (a->offset)
        vector_combine(a->size, 1, p->samples, -1, a->offset, p->samples);
    return p->samples;
}

/* Equal to the nuclear norm if the factors are orthonormal, and above it otherwise. */
static double nuclear_norm(const Factors *f) {
    Index rows = f->shape.rows * shape_parts(f->shape),
          cols = f->shape.cols * shape_parts(f->shape);
    double sum = 0;
    for (Index k = 0; k < f->rank; k++)
        sum += fabs(f->sigma[k]) * vector_norm(rows, f->u + k * rows) *
               vector_norm(cols, f->v + k * cols);
    return sum;
}

static double value(TermEvaluator *p, const Point *point, const Atom *a) {
    if (a->implied)
        return a->function.weight * nuclear_norm(&point->variables[0].factors);
    const double *r = residual(p, point, a);
    return r ? function_value(a->f, r) : NAN;
}

static double bound_for(TermEvaluator *p, const Point *point, const Atom *atoms) {
    Index i = 1 - p->form->variables[0].own;
    const Atom *a = &atoms[i];
    const double *y = point->duals[i].values;
    return -function_conjugate(a->f, y) - (a->offset ? vector_dot(a->size, a->offset, y) : 0);
}

/* The share of the objective that the spectral bound may give away: a tenth of the gap that is
 * sought, or of the one that resolves the fit. That is far less where the data lie on a level. */
static double affordable_slack(const TermEvaluator *p, Index fit, double objective) {
    const Atom *a = &p->form->atoms[fit];
    double slack = fmin(p->settings->tol / 10, 10 * p->form->context->accuracy);
    if (atom_is_constraint(a))
        return slack;
    double size = fmax(p->values[fit], atom_value_at_size(a, p->winsor.data[fit].variation));
    return fmin(slack, TERM_PROMISE / 10 * fmax(size / objective, LEAST_TERM_SHARE));
}

/* As a sparse matrix, the multiplier y is feasible if |y|_2 <= weight and it lies in the domain of
 * the fit's conjugate. It is scaled down until both hold. */
static void bound(TermEvaluator *p, const Point *point, Evidence *e) {
    Index own = p->form->variables[0].own;
    const Atom *a = &p->form->atoms[1 - own];
    const Factors *f = &point->variables[0].factors;
    double weight = p->form->atoms[own].function.weight, *y = point->duals[1 - own].values;
    /* Near an optimum, scaling y by 1 - s takes from its bound only s times the norm's term. */
    double leverage = clamp(relative(e->objective, p->values[own]), 1, 10);
    SpectralHint hint = {.slack = leverage * affordable_slack(p, 1 - own, e->objective)};
    if (!p->form->context->plain)
        hint = (SpectralHint){f->rank, f->shape.rows < f->shape.cols ? f->u : f->v, hint.slack,
                              weight * weight / (1 + 2 * hint.slack)};
    double norm = sampling_spectral_bound(&p->sampling, y, hint, weight, LANCZOS_RISK, &p->random);
    double gauge = greater(1 + function_dual_excess(a->f, y), norm / weight);
    e->dual_residual = gauge <= 1 ? 0 : 1 - 1 / gauge;
    vector_scale(a->size, 1 - e->dual_residual, y, y);
    e->bound = bound_for(p, point, p->form->atoms);
    e->error = a->offset ? SUM_ROUNDING * vector_abs_dot(a->size, a->offset, y) : 0;
}

const PointKind FACTORED_POINT = {prepare, residual, value, bound, bound_for};
