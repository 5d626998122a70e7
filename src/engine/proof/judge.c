#include "engine/proof/judge.h"

#include "linalg/vector.h"

#include <math.h>

static bool prepare_sampling(Judge *judge) {
    const Model *model = judge->layout->model;
    const OperatorArgs *seen = expr_selected(model->terms[1 - judge->layout->variables[0].own].of);
    judge->image = arena_doubles(judge->context->workspace.arena, seen->count);
    return judge->image && sampling_create(model->variables[0].shape, seen->count, seen->positions,
                                           &judge->context->workspace, &judge->sampling);
}

bool judge_create(const Layout *layout, const Part *parts, FunctionContext *context, double tol,
                  Judge *judge) {
    const Model *model = layout->model;
    Arena *arena = context->workspace.arena;
    *judge = (Judge){.layout = layout,
                     .parts = parts,
                     .context = context,
                     .tol = tol,
                     .yardsticks = arena_doubles(arena, model->term_count),
                     .views = ARENA_NEW(arena, double *, model->variable_count),
                     .excess = arena_doubles(arena, model->term_count),
                     .random = {~context->seed}};
    if (arena->exhausted)
        return false;
    Index largest = 0;
    for (Index i = 0; i < model->term_count; i++) {
        const Term *term = &model->terms[i];
        if (term_is_constraint(term) || term->minus)
            judge->yardsticks[i] = constraint_yardstick(term, &parts[i]);
        judge->data_size = fmax(judge->data_size, judge->yardsticks[i]);
        largest = index_max(largest, parts[i].size);
    }
    if (layout->factored)
        return prepare_sampling(judge);
    if (!duals_create(layout, parts, &judge->sizes, false, arena, &judge->duals))
        return false;
    /* The two halves of the certificate take turns, so they can share their memory. */
    judge->image = largest <= judge->duals.imbalance.size ? judge->duals.imbalance.all
                                                          : arena_doubles(arena, largest);
    return judge->image != NULL;
}

double *const *judge_views(const Judge *judge, const Point *point) {
    for (Index j = 0; j < judge->layout->model->variable_count; j++)
        judge->views[j] = point->variables[j].dense.values;
    return judge->views;
}

/* K x - c; NULL if memory ran out. */
static const double *residual_of(Judge *judge, const Point *point, Index i) {
    const Term *term = &judge->layout->model->terms[i];
    const Part *part = &judge->parts[i];
    Chain chain = judge->layout->terms[i].chain;
    if (chain_is_identity(chain) && !term->minus)
        return point->variables[chain.variable].dense.values;
    if (!judge->layout->factored)
        linear_map_apply(part->map, judge_views(judge, point), judge->image);
    else if (!sampling_read(&judge->sampling, &point->variables[0].factors, judge->image))
        return NULL;
    if (term->minus)
        vector_combine(part->size, 1, judge->image, -1, part->offset, judge->image);
    return judge->image;
}

static double point_norm(const Judge *judge, const Point *point) {
    double norm = 0;
    for (const Value *v = point->variables;
         v < point->variables + judge->layout->model->variable_count; v++)
        norm = hypot(norm, v->dense.values ? vector_norm(v->dense.count, v->dense.values)
                                           : vector_norm(v->factors.rank, v->factors.sigma));
    return norm;
}

/* A constraint without data of its own is judged against its argument, or the point. */
static double relative_miss(const Judge *judge, const Point *point, Index i,
                            const double *residual) {
    const Part *part = &judge->parts[i];
    double miss = function_value(part->f, residual), size = judge->yardsticks[i];
    if (miss == 0 || size > 0)
        return miss == 0 ? 0 : miss / size;
    double whole = point_norm(judge, point);
    size = part->f->spec.kind == &SET_ZERO ? whole : vector_norm(part->size, residual);
    return miss / fmax(size, 1e-6 * fmax(whole, judge->data_size));
}

/* Equal to the nuclear norm if the factors are orthonormal, and above it otherwise. */
static double factored_nuclear_norm(const Factors *f) {
    double sum = 0;
    for (Index k = 0; k < f->rank; k++)
        sum += fabs(f->sigma[k]) * vector_norm(f->shape.rows, f->u + k * f->shape.rows) *
               vector_norm(f->shape.cols, f->v + k * f->shape.cols);
    return sum;
}

static void judge_primal(Judge *judge, const Point *point, Certificate *c) {
    const Model *model = judge->layout->model;
    for (Index i = 0; i < model->term_count; i++) {
        const Term *term = &model->terms[i];
        if (!judge->parts[i].f) {
            c->objective +=
                term->function.weight * factored_nuclear_norm(&point->variables[0].factors);
        } else if (judge->layout->terms[i].use != USE_NOT) {
            const double *residual = residual_of(judge, point, i);
            double miss =
                residual && term_is_constraint(term) ? relative_miss(judge, point, i, residual) : 0;
            if (!term_is_constraint(term))
                c->objective += residual ? function_value(judge->parts[i].f, residual) : NAN;
            if (!(miss <= c->infeasibility) && !isnan(c->infeasibility))
                c->infeasibility = miss;
        }
    }
}

/* The multiplier is a sparse matrix, to be divided by its spectral norm. */
static void bound_factored(Judge *judge, const Point *point, Certificate *c) {
    Index own = judge->layout->variables[0].own;
    const Part *part = &judge->parts[1 - own];
    const Factors *f = &point->variables[0].factors;
    double weight = judge->layout->terms[own].function.weight, *y = point->duals[1 - own].values;
    SpectralHint hint = {judge->context->plain ? 0 : f->rank,
                         f->shape.rows < f->shape.cols ? f->u : f->v, judge->tol / 10};
    double norm = sampling_spectral_bound(&judge->sampling, y, hint, weight, &judge->random);
    c->dual_residual = norm <= weight ? 0 : 1 - weight / norm;
    vector_scale(part->size, 1 - c->dual_residual, y, y);
    c->dual_bound = -function_conjugate(part->f, y) - vector_dot(part->size, part->offset, y);
}

double judge_gap(Judge *judge, double objective, double bound) {
    double difference = fabs(objective - bound), size = fmax(fabs(objective), fabs(bound));
    if (difference > size / 2 &&
        sizes_measure(judge->layout, judge->parts, judge->context->workspace.arena,
                      &judge->sizes) &&
        bound <= 1e-15 * judge->sizes.objective)
        size = fmax(size, judge->sizes.objective * fmax(1e-6, 1e-14 / judge->tol));
    return difference == 0 ? 0 : difference / size;
}

/* For multipliers inside their domains: the larger of their imbalance, the gap that they would
 * prove if they balanced, and what the imbalance at x takes from that. */
static double unrestored_residual(Judge *judge, const Point *point, double objective) {
    Duals *duals = &judge->duals;
    duals_confine(duals, duals->y, 0);
    double imbalance = duals_imbalance(duals, duals->y), drift = 0;
    for (Index j = 0; j < judge->layout->model->variable_count; j++) {
        const Matrix *x = &point->variables[j].dense;
        drift += vector_dot(x->count, x->values, duals->spare.of[j]);
    }
    double value = duals_value(duals).bound;
    double gap =
        greater(judge_gap(judge, objective, value), judge_gap(judge, objective, value + drift));
    return greater(imbalance == 0 ? 0 : imbalance / duals_size(duals, duals->y), gap);
}

static void bound_dense(Judge *judge, const Point *point, Certificate *c) {
    Duals *duals = &judge->duals;
    duals_adopt(duals, point->duals);
    c->dual_residual = duals_restore(duals, &judge->anchor, judge->excess);
    if (!isnan(c->dual_residual)) {
        c->dual_bound = duals_value(duals).bound;
        return;
    }
    c->dual_bound = NAN;
    c->dual_residual = unrestored_residual(judge, point, c->objective);
}

double judge_infeasibility(Judge *judge, const Point *point) {
    Certificate c = {0};
    judge_primal(judge, point, &c);
    return c.infeasibility;
}

Certificate judge_point(Judge *judge, const Point *point) {
    Certificate c = {0};
    judge_primal(judge, point, &c);
    (judge->layout->factored ? bound_factored : bound_dense)(judge, point, &c);
    /* Without linear terms no term is negative: zero multipliers prove that much. */
    if (!judge->layout->has_linear && (!(c.dual_bound >= 0) || c.objective == 0) &&
        (!isnan(c.dual_bound) || judge_gap(judge, c.objective, 0) <= judge->tol))
        c.dual_bound = 0;
    c.gap = judge_gap(judge, c.objective, c.dual_bound);
    return c;
}
