#include "model/lower/plan.h"

#include "linalg/vector.h"

#include <math.h>

static Unknown *add_unknown(Plan *plan, Index size) {
    Unknown *unknown = &plan->unknowns[plan->unknown_count++];
    *unknown = (Unknown){.start = plan->primal_size, .size = size, .radius = INFINITY, .metric = 1};
    plan->primal_size += size;
    return unknown;
}

static bool add_variable(Plan *plan, Index j, Arena *arena) {
    const Layout *layout = plan->layout;
    const VariableLayout *v = &layout->variables[j];
    Unknown *unknown =
        add_unknown(plan, v->eliminated ? 0 : shape_size(layout->model->variables[j].shape));
    if (v->eliminated || v->own == NONE || layout->terms[v->own].use != USE_PROX)
        return true;
    const Part *part = &plan->parts[v->own];
    Chain chain = layout->terms[v->own].chain;
    unknown->p = part->f;
    unknown->offset = layout->model->terms[v->own].minus ? part->offset : NULL;
    unknown->selection = part->selection;
    unknown->nonnegative = v->sign != NONE && layout->terms[v->sign].use == USE_PROX;
    if (unknown->offset || !chain_is_identity(chain))
        unknown->argument = arena_doubles(arena, part->size);
    if (chain.uneven || layout->metric == METRIC_DIAGONAL)
        unknown->scales = arena_doubles(arena, part->size);
    return !arena->exhausted;
}

/* g(K x - c) becomes g(s) under K x - s - c = 0. */
static bool give_slack(Plan *plan, Block *block, FunctionContext *context) {
    static double minus_one = -1;
    static const Matrix MINUS_ONE = {{1, 1}, 1, &minus_one, NULL};
    Arena *arena = context->workspace.arena;
    Shape shape = block->expr->shape;
    block->slack = plan->unknown_count;
    add_unknown(plan, block->size)->p = block->g;
    const Expr *sides[] = {block->expr,
                           expr_apply(&OP_SCALE, (OperatorArgs){.matrix = &MINUS_ONE},
                                      expr_variable(block->slack, shape, arena), arena)};
    block->expr = expr_sum(sides, 2, arena);
    block->g = function_create((FunctionSpec){.kind = &SET_ZERO}, shape, context);
    return block->expr && block->g;
}

static bool whiten(Plan *plan, Block *block, FunctionContext *context) {
    Arena *arena = context->workspace.arena;
    block->whitening = whitening_create(plan->layout->model, block->expr, block->offset, arena);
    if (!block->whitening)
        return false;
    block->expr = block->whitening->expr;
    block->offset = block->whitening->offset;
    block->size = shape_size(block->expr->shape);
    block->g = function_create((FunctionSpec){.kind = &SET_ZERO}, block->expr->shape, context);
    return block->g != NULL;
}

static bool add_block(Plan *plan, Index i, FunctionContext *context) {
    const Layout *layout = plan->layout;
    const TermLayout *t = &layout->terms[i];
    const Part *part = &plan->parts[i];
    Block *block = &plan->blocks[plan->block_count++];
    *block = (Block){.term = i,
                     .start = plan->dual_size,
                     .size = part->size,
                     .expr = t->expr,
                     .g = part->f,
                     .offset = part->offset,
                     .cap = INFINITY,
                     .weight = 1,
                     .slack = NONE};
    if (t->outlier != NONE)
        block->cap = layout_own_weight(layout, t->outlier);
    if ((t->use == USE_SLACK && !give_slack(plan, block, context)) ||
        (t->whitened && !whiten(plan, block, context)))
        return false;
    plan->dual_size += block->size;
    block->map = block->expr == layout->model->terms[i].of
                     ? part->map
                     : linear_map_create(block->expr, context->workspace.arena);
    return block->map != NULL;
}

static bool gather_linear(Plan *plan, Arena *arena) {
    const Layout *layout = plan->layout;
    plan->linear = arena_doubles(arena, plan->primal_size);
    for (Index i = 0; plan->linear && i < layout->model->term_count; i++) {
        if (layout->terms[i].use != USE_LINEAR)
            continue;
        const double *slope = part_slope(&plan->parts[i], arena);
        if (!slope)
            return false;
        linear_map_add_adjoint(plan->parts[i].map, slope, plan_views(plan, plan->linear));
    }
    return plan->linear != NULL;
}

bool plan_create(const Layout *layout, const Part *parts, FunctionContext *context, Plan *plan) {
    const Model *model = layout->model;
    Arena *arena = context->workspace.arena;
    Index most_unknowns = model->variable_count + layout->block_count;
    *plan = (Plan){.layout = layout,
                   .parts = parts,
                   .unknowns = ARENA_NEW(arena, Unknown, most_unknowns),
                   .blocks = ARENA_NEW(arena, Block, layout->block_count),
                   .views = ARENA_NEW(arena, double *, most_unknowns),
                   .random = {context->seed}};
    if (arena->exhausted)
        return false;
    for (Index j = 0; j < model->variable_count; j++)
        if (!add_variable(plan, j, arena))
            return false;
    for (Index i = 0; i < model->term_count; i++)
        if (term_has_multiplier(&layout->terms[i]) && !add_block(plan, i, context))
            return false;
    return !layout->has_linear || gather_linear(plan, arena);
}

Index plan_spectral_side(const Plan *plan) {
    Index side = 0;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        if (b->g->traits.decomposition && b->g->spec.kind != &SET_PSD)
            side = index_max(side, shape_short_side(b->g->shape));
    return side;
}

bool plan_contradicts_itself(const Plan *plan) {
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        if (b->whitening && b->whitening->contradiction)
            return true;
    return false;
}

double *const *plan_views(const Plan *plan, const double *x) {
    for (Index j = 0; j < plan->unknown_count; j++)
        plan->views[j] = (double *)x + plan->unknowns[j].start;
    return plan->views;
}

void plan_apply(const Plan *plan, const double *x, double *z) {
    for (Index i = 0; z != x && i < plan->block_count; i++)
        linear_map_apply(plan->blocks[i].map, plan_views(plan, x), z + plan->blocks[i].start);
}

void plan_adjoint(const Plan *plan, const double *w, double *x) {
    vector_fill(plan->primal_size, 0, x);
    for (Index i = 0; i < plan->block_count; i++)
        linear_map_add_adjoint(plan->blocks[i].map, w + plan->blocks[i].start, plan_views(plan, x));
}

void plan_gradient(const Plan *plan, const double *w, double *x) {
    plan_adjoint(plan, w, x);
    if (plan->linear)
        vector_combine(plan->primal_size, 1, x, 1, plan->linear, x);
}

void plan_settle_slacks(const Plan *plan, double *x, double *z) {
    plan_apply(plan, x, z);
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        if (b->slack != NONE) {
            vector_combine(b->size, 1, z + b->start, -1, b->offset,
                           x + plan->unknowns[b->slack].start);
            vector_copy(b->size, b->offset, z + b->start);
        }
}

/* Constrained shrinkage, (54) and (55): for our norms, the free prox projected on the bound. */
static void prox_within_radius(const Unknown *u, Step step, double *t) {
    function_prox(u->p, t, step, t);
    if (isfinite(u->radius) && u->p->spec.kind->value(u->p, t) > u->radius)
        u->p->spec.kind->project(u->p, t, u->radius, NULL, t);
}

/* In t = d x - c, an entry's step is d^2 times that of x. */
static void prox_selected(const Unknown *u, Step step, double *x) {
    for (Index i = 0; i < u->p->size; i++)
        u->argument[i] =
            selection_coefficient(u->selection, i) * x[selection_position(u->selection, i)] -
            (u->offset ? u->offset[i] : 0);
    if (!step.scales)
        step.size *= pow(selection_coefficient(u->selection, 0), 2);
    prox_within_radius(u, step, u->argument);
    for (Index i = 0; i < u->p->size; i++) {
        double d = selection_coefficient(u->selection, i);
        if (d != 0)
            x[selection_position(u->selection, i)] =
                (u->argument[i] + (u->offset ? u->offset[i] : 0)) / d;
    }
}

void plan_prox(const Plan *plan, double step, double *x) {
    for (const Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++) {
        double *own = x + u->start;
        for (Index i = 0; u->nonnegative && i < u->size; i++)
            own[i] = greater(0, own[i]);
        if (u->p)
            (u->argument ? prox_selected
                         : prox_within_radius)(u, (Step){step / u->metric, u->scales}, own);
    }
}
