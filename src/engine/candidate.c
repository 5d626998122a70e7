#include "engine/candidate.h"

#include "base/parallel.h"
#include "linalg/level.h"
#include "linalg/vector.h"
#include "prox/entrywise.h"

bool candidate_create(const Layout *layout, Arena *arena, Candidate *c) {
    const Model *model = layout->model;
    *c = (Candidate){.point = {.variables = ARENA_NEW(arena, Value, model->variable_count),
                               .duals = ARENA_NEW(arena, Matrix, model->term_count)},
                     .storage = ARENA_NEW(arena, double *, model->variable_count),
                     .selections = ARENA_NEW(arena, Selection, model->term_count)};
    for (Index j = 0; !arena->exhausted && !layout->factored && j < model->variable_count; j++)
        c->storage[j] = arena_doubles(arena, shape_size(model->variables[j].shape));
    for (Index i = 0; !arena->exhausted && i < model->term_count; i++) {
        Index outlier = layout->terms[i].outlier;
        const Expr *of = model->terms[i].of;
        const Expr *alone = outlier != NONE ? expr_split(of, outlier, true, arena) : NULL;
        if (alone)
            selection_of(alone, arena, &c->selections[i]);
        if (layout_keeps_dual(layout, i))
            matrix_create(of->shape, arena, &c->point.duals[i]);
    }
    return !arena->exhausted;
}

void candidate_take_duals(Candidate *c, const Plan *plan, const double *w) {
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++) {
        double *dual = c->point.duals[b->term].values;
        if (dual && b->whitening)
            whitening_restore(b->whitening, w + b->start, dual);
        else if (dual)
            vector_copy(b->size, w + b->start, dual);
    }
}

/* Alternating projections, between the face of the dual ball and the cap. */
void candidate_trim_duals(Candidate *c, const Plan *plan) {
    enum { PASSES = 8 };
    static const double OVERRELAXATION = 1.4; /* as the cap will undo some of it */
    const Function *p = plan->unknowns[0].p;
    const Block *b = plan->blocks;
    if (!plan->layout->identity || !p || plan->unknowns[0].argument || !p->spec.kind->trim_dual)
        return;
    double *dual = c->point.duals[b->term].values;
    for (int left = b->cap < INFINITY ? PASSES : 1; left > 0; left--) {
        p->spec.kind->trim_dual(p, (Trim){p->spec.weight, OVERRELAXATION, .raises = left > 1},
                                dual);
        if (b->cap < INFINITY)
            clip(b->size, dual, b->cap, dual);
    }
}

/* The largest residual where the multiplier is under its cap, and the optimum has none. */
VECTORISED static double noise_level(Index n, const double *rest, const double *w, double cap) {
    double level = 0;
#pragma omp simd reduction(max : level)
    for (Index i = 0; i < n; i++)
        level = greater(fabs(w[i]) < cap ? fabs(rest[i]) : 0, level);
    return level;
}

typedef struct {
    const double *rest;
    double level, dead;
    Selection selection;
    double *out;
} Cut;

VECTORISED static void cut_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Cut c = *(const Cut *)context;
    double dropped = 0;
#pragma omp simd reduction(+ : dropped)
    for (Index i = begin; i < end; i++) {
        double r = c.rest[i], kept = fabs(r) > c.level ? r - clamp(r, -c.dead, c.dead) : 0;
        dropped += (r - kept) * (r - kept);
        c.out[selection_position(c.selection, i)] = kept;
    }
    sums->at[0] = dropped;
}

/* Returns the norm of what it leaves out. */
static double cut(Index n, const Cut *c) {
    return sqrt(parallel_run(n, STREAMING_GRAIN, cut_piece, c).at[0]);
}

static void recover_outlier(Candidate *c, const State *state, const Block *b, double allowance) {
    Index variable = state->plan.layout->terms[b->term].outlier;
    double *rest = c->point.duals[b->term].values; /* as scratch */
    vector_combine(b->size, 1, b->offset, -1, state->at.z + b->start, rest);
    double dead = b->g->spec.kind->outlier_level(b->g, rest, b->cap);
    double level = dead > 0 ? dead : 3 * noise_level(b->size, rest, state->w + b->start, b->cap);
    Cut outliers = {rest, level, dead, c->selections[b->term], c->storage[variable]};
    if (cut(b->size, &outliers) > allowance && dead == 0) {
        outliers.level =
            allowance > 0 ? level_of_clipped_norm(b->size, rest, 0, allowance, NAN) : 0;
        cut(b->size, &outliers);
    }
    c->point.variables[variable].dense.values = c->storage[variable];
}

/* A variable's own term may have become a block. Or a cone has taken the prox from a norm whose
 * zeros are the point of the problem, as in sparse PCA. */
static bool decides_variable(const Layout *layout, Index term) {
    const TermLayout *t = &layout->terms[term];
    Index own = t->chain.injective ? layout->variables[t->chain.variable].own : NONE;
    return own == term || (own != NONE && traits_sparsify(t->traits) &&
                           term_is_constraint(&layout->model->terms[own]));
}

/* A block holds only in the limit. The prox that gave its multiplier holds exactly, zeros and all.
 */
static void snap_to_block(Candidate *c, const State *state, const Block *b, Index variable) {
    const Part *part = &state->plan.parts[b->term];
    Matrix *value = &c->point.variables[variable].dense;
    double *t = arena_doubles(state->arena, b->size), *x = c->storage[variable];
    if (!t)
        return;
    vector_copy(value->count, value->values, x);
    double penalty = block_penalty(b, state->lambda);
    for (Index i = 0; i < b->size; i++)
        t[i] =
            selection_coefficient(part->selection, i) * x[selection_position(part->selection, i)] -
            part->offset[i] + penalty * state->w[b->start + i];
    function_prox(part->f, t, (Step){penalty, NULL}, t);
    for (Index i = 0; i < b->size; i++) {
        double d = selection_coefficient(part->selection, i);
        if (d != 0)
            x[selection_position(part->selection, i)] = (t[i] + part->offset[i]) / d;
    }
    bool nonnegative = state->plan.layout->variables[variable].sign != NONE;
    for (Index i = 0; nonnegative && i < value->count; i++)
        x[i] = greater(x[i], 0);
    value->values = x;
    arena_release(state->arena, t);
}

void candidate_take(Candidate *c, const State *state, const double *allowances) {
    const Plan *plan = &state->plan;
    const Layout *layout = plan->layout;
    if (layout->factored)
        c->point.variables[0].factors = state->at.low_rank.factors;
    for (Index j = 0; !layout->factored && j < layout->model->variable_count; j++)
        c->point.variables[j].dense =
            matrix_view(layout->model->variables[j].shape, state->at.x + plan->unknowns[j].start);
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++) {
        const TermLayout *t = &layout->terms[b->term];
        if (t->outlier != NONE)
            recover_outlier(c, state, b, allowances ? allowances[b->term] : INFINITY);
        else if (decides_variable(layout, b->term))
            snap_to_block(c, state, b, t->chain.variable);
    }
    candidate_take_duals(c, plan, state->w);
    c->point.lambda = state->lambda;
}

void candidate_detach(Candidate *c, const Model *model) {
    for (Index j = 0; j < model->variable_count; j++) {
        Matrix *x = &c->point.variables[j].dense;
        vector_copy(x->count, x->values, c->storage[j]);
        x->values = c->storage[j];
    }
}
