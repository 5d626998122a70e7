#include "model/lower/layout.h"

#include <math.h>

enum {
    MAX_DENSE_METRIC = 4000, /* entries of all variables */
    MAX_WHITENED_ROWS = 4000,
    MAX_WHITENED_ENTRIES = 40000000,
    MIN_FACTORED_SIDE = 300,
};
static const double NEGLIGIBLE_COST = 2e7;    /* multiplications: a few milliseconds */
static const double MAX_FACTORED_SHARE = 0.3; /* of the entries that are sampled */

static TermLayout read_term(const Term *term) {
    FunctionSpec function = term->function;
    if (function.kind == &SET_BALL && function.radius == 0)
        function.kind = &SET_ZERO;
    TermLayout layout = {.function = function,
                         .traits = function_traits(&function),
                         .chain = chain_of(term->of),
                         .use = function.kind == &FN_LINEAR ? USE_LINEAR : USE_BLOCK,
                         .expr = term->of,
                         .outlier = NONE};
    if (!term_is_constraint(term) && function.weight == 0)
        layout.use = USE_NOT;
    return layout;
}

/* How much is gained by making the term its variable's prox, which satisfies it exactly; 0 if it
 * cannot be. */
static int merit_as_prox(const Term *term, const TermLayout *t) {
    if (t->use != USE_BLOCK || !t->chain.injective || (t->chain.uneven && !t->traits.scaled_prox) ||
        (t->chain.has_zero && (term->minus || term_is_constraint(term) || !t->traits.scaled_prox)))
        return 0;
    if (t->traits.decomposition)
        return 4;
    if (traits_sparsify(t->traits))
        return 3;
    return term_is_constraint(term) ? 2 : 1;
}

/* For an absolute function, the prox over x >= 0 is the prox of the argument's positive part. */
static Index find_sign(const Layout *layout, Index variable, Index own) {
    const Term *terms = layout->model->terms;
    if (own == NONE || !layout->terms[own].traits.absolute || terms[own].minus)
        return NONE;
    for (Index i = 0; i < layout->model->term_count; i++) {
        Chain chain = layout->terms[i].chain;
        if (terms[i].function.kind == &SET_NONNEGATIVE && !terms[i].minus &&
            chain.variable == variable && chain_is_identity(chain))
            return i;
    }
    return NONE;
}

static void choose_own_terms(Layout *layout) {
    const Model *model = layout->model;
    for (Index j = 0; j < model->variable_count; j++) {
        Index own = NONE;
        int best = 0;
        for (Index i = 0; i < model->term_count; i++) {
            const TermLayout *t = &layout->terms[i];
            int merit = t->chain.variable == j ? merit_as_prox(&model->terms[i], t) : 0;
            if (merit > best)
                own = i, best = merit;
        }
        layout->variables[j] = (VariableLayout){own, find_sign(layout, j, own), false};
    }
}

bool layout_implies_dual(const Layout *layout, Index term) {
    Index variable = layout->terms[term].chain.variable;
    return variable != NONE &&
           (layout->variables[variable].own == term || layout->variables[variable].sign == term);
}

bool layout_keeps_dual(const Layout *layout, Index term) {
    return term_has_multiplier(&layout->terms[term]) && !layout_implies_dual(layout, term);
}

/* The one block in which the variable occurs, once; or NONE. */
static Index only_block_of(const Layout *layout, Index variable) {
    Index found = NONE, uses = 0;
    for (Index i = 0; i < layout->model->term_count; i++) {
        Index here =
            layout->terms[i].use == USE_BLOCK ? expr_uses(layout->terms[i].expr, variable) : 0;
        uses += here;
        found = here ? i : found;
    }
    return uses == 1 ? found : NONE;
}

/* min over s of mu ||s||_1 + g(r + s) only caps g's multiplier at mu, so s need not be iterated. */
static bool eliminate(Layout *layout, Index variable, Arena *arena) {
    VariableLayout *v = &layout->variables[variable];
    Index block = only_block_of(layout, variable);
    if (v->own == NONE || v->sign != NONE || block == NONE || layout->has_linear)
        return true;
    const TermLayout *own = &layout->terms[v->own];
    TermLayout *t = &layout->terms[block];
    if (own->function.kind != &FN_L1 || !chain_is_identity(own->chain) ||
        layout->model->terms[v->own].minus || t->outlier != NONE || t->traits.clamp == CLAMP_NONE ||
        !t->function.kind->outlier_level || !expr_is_offset_by(t->expr, variable))
        return true;
    v->eliminated = true;
    t->outlier = variable;
    t->expr = expr_split(t->expr, variable, false, arena);
    return t->expr != NULL;
}

/* The paper keeps as a prox only a norm or penalty of a variable itself. */
static void add_slacks(Layout *layout) {
    for (Index i = 0; i < layout->model->term_count; i++) {
        const Term *term = &layout->model->terms[i];
        TermLayout *t = &layout->terms[i];
        bool stays = t->use == USE_PROX && !term_is_constraint(term) && !term->minus &&
                     chain_is_identity(t->chain);
        if (!stays && (t->use == USE_PROX || t->use == USE_BLOCK))
            t->use = t->function.kind == &SET_ZERO ? USE_BLOCK : USE_SLACK;
    }
}

static void measure(Layout *layout) {
    const Model *model = layout->model;
    layout->primal_size = layout->dual_size = layout->block_count = 0;
    layout->step_cost = 0;
    for (Index j = 0; j < model->variable_count; j++)
        layout->primal_size +=
            layout->variables[j].eliminated ? 0 : shape_size(model->variables[j].shape);
    for (Index i = 0; i < model->term_count; i++) {
        const TermLayout *t = &layout->terms[i];
        Index size = shape_size(t->expr->shape);
        if (term_has_multiplier(t)) {
            layout->primal_size += t->use == USE_SLACK ? size : 0;
            layout->dual_size += size;
            layout->block_count++;
            layout->step_cost += 2 * expr_cost(t->expr) + 20 * (double)size;
        }
    }
}

/* The block of a layout that has exactly one, else NULL. */
static const TermLayout *only_block(const Layout *layout) {
    for (Index i = 0; layout->block_count == 1; i++)
        if (term_has_multiplier(&layout->terms[i]))
            return &layout->terms[i];
    return NULL;
}

static bool all_blocks_are_chains(const Layout *layout) {
    for (Index i = 0; i < layout->model->term_count; i++)
        if (layout->terms[i].use == USE_BLOCK && chain_of(layout->terms[i].expr).variable == NONE)
            return false;
    return true;
}

static bool any_prox(const Layout *layout, bool unscalable_only) {
    for (Index i = 0; i < layout->model->term_count; i++) {
        const TermLayout *t = &layout->terms[i];
        if (t->use == USE_PROX && !layout->variables[t->chain.variable].eliminated &&
            !(unscalable_only && t->traits.scaled_prox))
            return true;
    }
    return false;
}

/* Of a pivoted QR of the block's transpose; 0 if it has no use or does not fit. */
static double whitening_cost(const Layout *layout, const TermLayout *t) {
    double m = (double)shape_size(t->expr->shape), n = (double)layout->primal_size;
    bool possible = t->use == USE_BLOCK && t->function.kind == &SET_ZERO && t->outlier == NONE &&
                    chain_of(t->expr).variable == NONE && !expr_has_orthonormal_rows(t->expr) &&
                    fmin(m, n) <= MAX_WHITENED_ROWS && m * n <= MAX_WHITENED_ENTRIES;
    return possible ? m * expr_cost(t->expr) / 2 + m * n * fmin(m, n) : 0;
}

static double dense_metric_cost(const Layout *layout) {
    double n = (double)layout->primal_size;
    return n <= MAX_DENSE_METRIC ? n * layout->step_cost + n * n * n / 30 : 0;
}

static bool affords(Layout *layout, double cost) {
    bool now = cost > 0 && (cost <= NEGLIGIBLE_COST || layout->lowering == LOWERING_HEAVY);
    layout->heavy_cost += now ? 0 : cost;
    return now;
}

/* With K^T K as the metric there can be no prox, so those terms get multipliers too. */
static void use_dense_metric(Layout *layout) {
    for (Index i = 0; i < layout->model->term_count; i++) {
        TermLayout *t = &layout->terms[i];
        if (t->use == USE_PROX && !layout->variables[t->chain.variable].eliminated)
            t->use = USE_BLOCK;
    }
    layout->metric = METRIC_DENSE;
    measure(layout);
}

static void precondition(Layout *layout) {
    const TermLayout *block = only_block(layout);
    if (all_blocks_are_chains(layout)) {
        layout->metric =
            any_prox(layout, true) || layout->identity ? METRIC_SCALAR : METRIC_DIAGONAL;
        return;
    }
    if (block && expr_has_orthonormal_rows(block->expr))
        return;
    /* Whitening a lone equality makes its projection exact, which no metric improves on. */
    bool whitening_suffices = block && whitening_cost(layout, block) > 0;
    if (!whitening_suffices) {
        if (any_prox(layout, false) && layout->lowering == LOWERING_LIGHT)
            layout->heavy_cost += dense_metric_cost(layout);
        else if (affords(layout, dense_metric_cost(layout)))
            use_dense_metric(layout);
    }
    for (Index i = 0; i < layout->model->term_count; i++)
        layout->terms[i].whitened = affords(layout, whitening_cost(layout, &layout->terms[i]));
}

static bool ascends(const Index *positions, Index count) {
    for (Index k = 1; k < count; k++)
        if (positions[k] <= positions[k - 1])
            return false;
    return true;
}

/* A nuclear norm and a few sampled entries: the prox argument is low rank plus sparse. */
static bool suits_factors(const Layout *layout, const TermLayout *block) {
    const Model *model = layout->model;
    Index own = layout->variables[0].own;
    if (model->variable_count != 1 || model->term_count != 2 || own == NONE ||
        model->terms[own].function.kind != &FN_NUCLEAR || model->terms[own].minus ||
        expr_core(model->terms[own].of)->kind != EXPR_VARIABLE || block->traits.clamp == CLAMP_NONE)
        return false;
    const Expr *expr = expr_core(block->expr);
    Shape shape = model->variables[0].shape;
    return shape_equal(model->terms[own].of->shape, shape) && expr->kind == EXPR_OPERATOR &&
           expr->op->kind == &OP_SELECT && expr_core(expr->inputs[0])->kind == EXPR_VARIABLE &&
           shape_short_side(shape) >= MIN_FACTORED_SIDE &&
           (double)layout->dual_size <= MAX_FACTORED_SHARE * (double)shape_size(shape) &&
           ascends(expr->op->args.positions, expr->op->args.count);
}

bool layout_create(const Model *model, Lowering lowering, Arena *arena, Layout *layout) {
    *layout = (Layout){.model = model,
                       .lowering = lowering,
                       .terms = ARENA_NEW(arena, TermLayout, model->term_count),
                       .variables = ARENA_NEW(arena, VariableLayout, model->variable_count)};
    if (!layout->terms || !layout->variables)
        return false;
    for (Index i = 0; i < model->term_count; i++) {
        layout->terms[i] = read_term(&model->terms[i]);
        layout->has_linear |= layout->terms[i].use == USE_LINEAR;
    }
    choose_own_terms(layout);
    for (Index i = 0; i < model->term_count; i++)
        if (layout_implies_dual(layout, i))
            layout->terms[i].use = USE_PROX;
    if (lowering == LOWERING_PAPER) {
        add_slacks(layout);
        measure(layout);
        return true;
    }

    for (Index j = model->variable_count - 1; j >= 0; j--)
        if (!eliminate(layout, j, arena))
            return false;
    measure(layout);
    const TermLayout *block = only_block(layout);
    layout->identity = block && chain_is_identity(chain_of(block->expr)) &&
                       layout->primal_size == layout->dual_size && !layout->has_linear;
    layout->factored = block && suits_factors(layout, block);
    precondition(layout);
    return true;
}
