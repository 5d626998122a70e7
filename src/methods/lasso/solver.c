#include "methods/lasso/solver.h"

#include "linalg/vector.h"
#include "methods/lasso/gap.h"
#include "methods/lasso/sweeps.h"
#include "proof/tolerances.h"

enum {
    LEAST_RESERVE = 100,    /* blocks in the working set beyond the support */
    BLOCKS_A_RESERVE = 100, /* or one in so many, if that is more */
    SWEEPS_A_CHECK = 5,
    CONJUGATE_STEPS = 10, /* more between checks, each time that the gap falls slowly */
    MAX_CONJUGATE_STEPS = 20,
    MAX_IDLE_CHECKS = 100, /* without a gap below the best so far */
    MAX_PASSES = 100,      /* for one penalty */
};
/* A factor that costs no more than so many sweeps, or multiplications, is bought at once. */
static const double CHEAP_SWEEPS = 15, CHEAP_WORK = 2e6;
/* While the working set still lacks columns, sweeps only cut the gap to this share. */
static const double PROGRESS = 0.1;
/* If the gap falls to no less than this share between checks, conjugate gradients join in. */
static const double SLOW_FALL = 0.3;
static const double NEARLY_SOLVED = 1e-2; /* a gap from which the next penalties can be foreseen */
static const double EXACT_GAP = 1e-9;     /* without groups, a start with more is improved */
static const double MARGIN = 0.9; /* of the tolerance, since another proof will round otherwise */

double lasso_solver_storage(Shape shape) {
    enum { A_COLUMN = 30, A_ROW = 40, ASSUMED_SUPPORT = 1000 };
    Index support = index_min(shape_short_side(shape), ASSUMED_SUPPORT);
    return A_COLUMN * (double)shape.cols + A_ROW * (double)shape.rows + (double)(support * support);
}

static void add_to_batch(LassoSolver *s, bool is_exact) {
    Shape shape = s->at.lasso->a.shape;
    vector_copy(shape.cols, s->at.x, s->batch.x + s->filled * shape.cols);
    vector_copy(shape.rows, s->at.residual, s->batch.y + s->filled * shape.rows);
    s->is_exact[s->filled++] = is_exact;
}

static void set_start(LassoSolver *s, const double *x) {
    const Lasso *lasso = s->at.lasso;
    for (Index j = 0; j < lasso->a.shape.cols; j++) {
        Regulariser r = lasso->regularisers[j];
        bool allowed = (x[j] > 0 || !r.nonnegative) && r.weight < INFINITY;
        s->at.x[j] = allowed && lasso->norms[j] > 0 ? x[j] : 0;
        if (regulariser_is_free(r) && lasso->norms[j] > 0)
            s->free_columns.at[s->free_columns.count++] = j;
    }
    vector_scale(lasso->a.shape.rows, -1, lasso->b, s->at.residual);
    design_add_sparse_product(&lasso->a, (Subset){lasso->a.shape.cols, NULL}, s->at.x,
                              s->at.residual);
    add_to_batch(s, false);
}

bool lasso_solver_create(const Lasso *lasso, double tol, Index count, const double *penalties,
                         const double *start, Arena *arena, LassoSolver *s) {
    Index m = lasso->a.shape.rows, n = lasso->a.shape.cols, width = index_min(count, MAX_BATCH);
    *s =
        (LassoSolver){.at = {lasso, penalties[0], arena_doubles(arena, n), arena_doubles(arena, m)},
                      .tol = tol,
                      .count = count,
                      .penalties = penalties,
                      .batch = {.count = 1,
                                .penalties = penalties,
                                .x = arena_doubles(arena, n * width),
                                .y = arena_doubles(arena, m * width),
                                .gradients = arena_doubles(arena, n * width),
                                .misfit = arena_doubles(arena, m)},
                      .passes = NONE,
                      .working.at = ARENA_NEW(arena, Index, n),
                      .free_columns.at = ARENA_NEW(arena, Index, n),
                      .is_working = ARENA_NEW(arena, bool, n),
                      .gradient = arena_doubles(arena, n),
                      .packed_gradient = arena_doubles(arena, n)};
    if (!active_set_create(n, arena, &s->active) || !active_set_create(n, arena, &s->balance) ||
        (lasso->blocks.members && !(s->blocks = block_descent_create(lasso, arena))))
        return false;
    set_start(s, start);
    return true;
}

/* Marks the free columns, and the blocks that are not 0 in the estimate or at `x`. Returns how
 * many. */
static Index mark_support(LassoSolver *s, const double *x) {
    const Lasso *lasso = s->at.lasso;
    const Blocks *blocks = &lasso->blocks;
    Index count = 0;
    for (Index g = 0; g < blocks->count; g++) {
        Subset members = blocks->members ? block_members(blocks, g) : (Subset){1, &(Index){g}};
        bool is_marked = regulariser_is_free(lasso->regularisers[members.at[0]]) &&
                         lasso->norms[members.at[0]] > 0;
        for (Index i = 0; i < members.count; i++)
            is_marked |= x[members.at[i]] != 0 || s->at.x[members.at[i]] != 0;
        count += s->is_working[g] = is_marked;
    }
    return count;
}

/* The support, and a reserve half again as large: the blocks that the least change of the residual
 * would bring in, as seen from point k of the batch. The list of candidates is cut back whenever it
 * grows long, and after that only a better score joins it. */
static void choose_working_set(LassoSolver *s, Index k) {
    const Lasso *lasso = s->at.lasso;
    Index n = lasso->a.shape.cols, blocks = lasso->blocks.count, count = 0, violators = 0;
    const double *x = s->batch.x + k * n, *gradient = s->batch.gradients + k * n;
    Index support = mark_support(s, x);
    Index reserve =
        index_max(LEAST_RESERVE, index_max(support + support / 2, blocks / BLOCKS_A_RESERVE));
    Ranked *candidates = s->active.newcomers;
    double least = -INFINITY;
    for (Index g = 0; g < blocks; g++) {
        BlockState seen = block_state(lasso, g, x, gradient);
        double excess = seen.correlation - s->batch.penalties[k] * seen.weight;
        if (!(excess >= least * seen.norm) || s->is_working[g] || seen.norm == 0)
            continue;
        candidates[count++] = (Ranked){excess / seen.norm, g};
        if (count == 3 * reserve) {
            count = rank_highest(count, candidates, reserve);
            least = candidates[0].score;
            for (Index i = 1; i < count; i++)
                least = lesser(candidates[i].score, least);
        }
    }
    for (Index i = rank_highest(count, candidates, reserve); i-- > 0;) {
        s->is_working[candidates[i].index] = true;
        violators += candidates[i].score > 0;
    }
    s->foreseen = support + violators / 2;
    s->working.count = 0;
    for (Index g = 0; g < blocks; g++)
        if (s->is_working[g])
            s->working.at[s->working.count++] = g;
}

static double exact_accuracy(const LassoSolver *s) {
    static const double COARSEST = 1e-11; /* once the support is factorised, digits cost little */
    return fmin(s->tol / 100, COARSEST);
}

static Index expected_support(const LassoSolver *s) {
    const Estimate *e = &s->at;
    Index nonzeros = 0;
    for (Index k = 0; k < s->working.count; k++)
        nonzeros += e->x[s->working.at[k]] != 0;
    Index expected = index_max(s->foreseen, nonzeros + LEAST_RESERVE / 4);
    return index_max(nonzeros, index_min(expected, e->lasso->a.shape.rows));
}

/* Rent or buy: sweeps go on until they reach the aim, or have cost as much as the factor will. A
 * group's norm is not linear on the support, so no factor solves for it. */
static bool factor_is_paid_for(const LassoSolver *s) {
    if (s->blocks)
        return false;
    double entries = design_entries(&s->at.lasso->a, s->working);
    double length = entries / (double)index_max(s->working.count, 1);
    bool is_sparse = 2 * length < (double)s->at.lasso->a.shape.rows;
    return active_set_cost(&s->active, expected_support(s), length, is_sparse) <=
           fmax(CHEAP_SWEEPS * 2 * entries, CHEAP_WORK) + s->rent;
}

/* Returns the gap on the working set, or NAN on an error. */
static double sweep_entries(LassoSolver *s) {
    Estimate *e = &s->at;
    if (s->conjugate_steps > 0 &&
        !lasso_conjugate_steps(e, s->working, s->conjugate_steps, 0, s->active.arena))
        return NAN;
    lasso_sweep(e, s->working, SWEEPS_A_CHECK);
    s->foreseen = 0;
    s->rent += (double)(2 * SWEEPS_A_CHECK + 1 + s->conjugate_steps) *
               design_entries(&e->lasso->a, s->working);
    design_correlate(&e->lasso->a, s->working, 1, e->residual, s->packed_gradient);
    for (Index k = 0; k < s->working.count; k++)
        s->gradient[s->working.at[k]] = s->packed_gradient[k];
    LassoSums sums =
        lasso_estimate(e->lasso, s->working, e->penalty, e->x, e->residual, s->gradient);
    double gap = lasso_gap_to_close(&sums);
    if (gap > SLOW_FALL * s->best_gap)
        s->conjugate_steps = index_min(s->conjugate_steps + CONJUGATE_STEPS, MAX_CONJUGATE_STEPS);
    return gap;
}

static Convergence descend(LassoSolver *s) {
    double gap = s->blocks ? block_descent_advance(s->blocks, &s->at, s->working, s->aim,
                                                   s->passes > 0 || s->best_gap < INFINITY)
                           : sweep_entries(s);
    s->idle_checks = gap < s->best_gap ? 0 : s->idle_checks + 1;
    s->best_gap = fmin(gap, s->best_gap);
    if (gap <= s->aim)
        return CONVERGED;
    return isnan(gap) || s->idle_checks == MAX_IDLE_CHECKS ? GAVE_UP : UNFINISHED;
}

static Convergence work_on_penalty(LassoSolver *s) {
    if (s->phase == DESCENDING && factor_is_paid_for(s)) {
        s->phase = FACTORING;
        if (!active_set_begin(&s->active, &s->at, s->working))
            return GAVE_UP;
    }
    if (s->phase == DESCENDING) {
        Convergence state = descend(s);
        if (state != CONVERGED || s->free_columns.count == 0)
            return state;
        s->phase = BALANCING;
        if (!active_set_begin(&s->balance, &s->at, s->free_columns))
            return GAVE_UP;
    }
    return active_set_advance(s->phase == FACTORING ? &s->active : &s->balance, &s->at,
                              exact_accuracy(s));
}

static void begin_penalty(LassoSolver *s) {
    double penalty = s->batch.penalties[s->filled];
    if (penalty != s->at.penalty && s->blocks)
        block_descent_next_penalty(s->blocks, s->working);
    s->rent = penalty == s->at.penalty ? s->rent : 0;
    s->at.penalty = penalty;
    s->phase = DESCENDING;
    s->best_gap = INFINITY;
    s->idle_checks = s->conjugate_steps = 0;
}

bool lasso_solver_advance(LassoSolver *s) {
    if (s->passes >= MAX_PASSES)
        return false;
    for (;;) {
        Convergence state = work_on_penalty(s);
        if (state != CONVERGED)
            return state == UNFINISHED;
        add_to_batch(s, s->phase == FACTORING);
        if (lasso_batch_is_full(s))
            return true;
        begin_penalty(s);
    }
}

/* Whether, at point k of the batch, a column outside the working set ought to come in. */
static bool lacks_columns(const LassoSolver *s, Index k) {
    const Lasso *lasso = s->at.lasso;
    Shape shape = lasso->a.shape;
    const double *gradient = s->batch.gradients + k * shape.cols;
    double penalty = (1 + exact_accuracy(s)) * s->batch.penalties[k];
    double rounding = GRADIENT_ROUNDING * vector_norm(shape.rows, s->batch.y + k * shape.rows);
    for (Index j = 0; j < shape.cols; j++)
        if (!s->is_working[j] &&
            regulariser_correlation(lasso->regularisers[j], gradient[j]) >
                penalty * lasso->regularisers[j].weight + rounding * lasso->norms[j])
            return true;
    return false;
}

/* The gap may take the free columns for balanced, and a start's need not be. */
static bool start_is_balanced(const LassoSolver *s) {
    const Lasso *lasso = s->at.lasso;
    double allowed = exact_accuracy(s) * vector_norm(lasso->a.shape.rows, s->batch.y);
    for (const Index *j = s->free_columns.at; j < s->free_columns.at + s->free_columns.count; j++)
        if (regulariser_correlation(lasso->regularisers[*j], s->batch.gradients[*j]) >
            allowed * lasso->norms[*j])
            return false;
    return true;
}

/* More work cannot lessen the error, so that is left for the judge to weigh. */
static bool is_finished(const LassoSolver *s, Index k) {
    const LassoSums *sums = &s->batch.sums[k];
    double gap = lasso_gap(sums);
    if (s->passes == NONE && !((s->blocks || gap <= EXACT_GAP) && start_is_balanced(s)))
        return false;
    if (s->is_exact[k])
        return !lacks_columns(s, k);
    return gap <= MARGIN * s->tol &&
           gap <= fmax(TERM_PROMISE, TERM_TOLS * s->tol) * lasso_least_share(sums);
}

/* A batch is tried only from a point that is nearly solved. One penalty that takes many passes is
 * given ever smaller aims. */
static void plan_batch(LassoSolver *s) {
    bool is_single = s->passes > 1 || s->gap > NEARLY_SOLVED;
    s->batch.count = is_single ? 1 : index_min(MAX_BATCH, s->count - s->done);
    s->batch.penalties = s->penalties + s->done;
    s->aim =
        ldexp(fmax(s->tol / 2, s->batch.count > 1 ? 0 : PROGRESS * s->gap), -(int)s->passes / 8);
    s->filled = 0;
    begin_penalty(s);
}

Index lasso_solver_review(LassoSolver *s) {
    Index finished = 0;
    while (finished < s->batch.count && is_finished(s, finished))
        finished++;
    Index last = index_min(finished, s->batch.count - 1);
    s->objective = lasso_objective(&s->batch.sums[last]);
    s->gap = lasso_gap(&s->batch.sums[last]);
    s->done += finished;
    s->passes = finished > 0 ? 0 : s->passes + 1;
    if (s->done < s->count) {
        choose_working_set(s, last);
        plan_batch(s);
    }
    return finished;
}

void lasso_solver_reopen(LassoSolver *s, double tol) {
    s->tol = tol;
    s->done--;
    choose_working_set(s, s->batch.count - 1);
    plan_batch(s);
}
