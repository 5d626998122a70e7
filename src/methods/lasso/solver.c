#include "methods/lasso/solver.h"

#include "linalg/vector.h"
#include "methods/lasso/sweeps.h"

enum {
    BATCH = 9,               /* penalties a pass; more share its cost, but outrun the working set */
    LEAST_RESERVE = 100,     /* columns in the working set beyond the support */
    COLUMNS_A_RESERVE = 100, /* or one in so many, if that is more */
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
static const double SLOW_FALL =
    0.3; /* of the gap between checks; conjugate gradients then join in */
static const double NEARLY_SOLVED = 1e-2; /* a gap from which the next penalties can be foreseen */
static const double MARGIN = 0.9; /* of the tolerance, since another proof will round otherwise */

double lasso_solver_storage(Shape shape) {
    enum { A_COLUMN = 20, A_ROW = 40, ASSUMED_SUPPORT = 1000 };
    Index support = index_min(shape_short_side(shape), ASSUMED_SUPPORT);
    return A_COLUMN * (double)shape.cols + A_ROW * (double)shape.rows + (double)(support * support);
}

bool lasso_solver_create(const Lasso *lasso, double tol, Permit permit, Arena *arena,
                         LassoSolver *s) {
    Index m = lasso->a.shape.rows, n = lasso->a.shape.cols;
    double *norms = arena_doubles(arena, n);
    *s = (LassoSolver){.at = {lasso, norms, 0, arena_doubles(arena, n), arena_doubles(arena, m)},
                       .tol = tol,
                       .permit = permit,
                       .working.at = ARENA_NEW(arena, Index, n),
                       .spare.at = ARENA_NEW(arena, Index, n),
                       .is_working = ARENA_NEW(arena, bool, n),
                       .gradient = arena_doubles(arena, n),
                       .misfit = arena_doubles(arena, m),
                       .residuals = arena_doubles(arena, m * BATCH),
                       .gradients = arena_doubles(arena, n * BATCH)};
    if (!active_set_create(n, arena, &s->active) || !active_set_create(n, arena, &s->weightless))
        return false;
    design_squares(&lasso->a, norms);
    for (Index j = 0; j < n; j++)
        norms[j] = sqrt(norms[j]);
    return true;
}

/* out = A x - b, for an x that is 0 outside these columns. */
static void find_misfit(const LassoSolver *s, Subset columns, const double *x, double *out) {
    const Lasso *lasso = s->at.lasso;
    vector_scale(lasso->a.shape.rows, -1, lasso->b, out);
    design_add_sparse_product(&lasso->a, columns, x, out);
}

static Subset all_columns(const LassoSolver *s) {
    return (Subset){s->at.lasso->a.shape.cols, NULL};
}

void lasso_solver_start(LassoSolver *s, const double *x, double penalty) {
    for (Index j = 0; j < all_columns(s).count; j++) {
        Charge charge = s->at.lasso->charges[j];
        bool allowed = (x[j] > 0 || !charge.nonnegative) && charge.weight < INFINITY;
        s->at.x[j] = allowed && s->at.norms[j] > 0 ? x[j] : 0;
    }
    find_misfit(s, all_columns(s), s->at.x, s->at.residual);
    design_correlate(&s->at.lasso->a, all_columns(s), 1, s->at.residual, s->gradients);
    s->at.penalty = penalty;
    s->latest = lasso_gap(&s->at, all_columns(s), s->gradients, s->at.residual);
}

/* The support, and a reserve half again as large: the columns that the least change of the residual
 * would bring in, as seen from a point whose gradient is known. */
static void choose_working_set(LassoSolver *s, const Estimate *seen, const double *gradient) {
    Index n = all_columns(s).count, count = 0, support = 0, pulling = 0;
    Ranked *others = s->active.newcomers;
    for (Index j = 0; j < n; j++) {
        support += s->is_working[j] = s->at.x[j] != 0 || seen->x[j] != 0;
        double pull = charge_pull(seen->lasso->charges[j], gradient[j]);
        others[count] = (Ranked){(pull - estimate_threshold(seen, j)) / seen->norms[j], j};
        count += !s->is_working[j] && seen->norms[j] > 0;
    }
    Index reserve =
        index_max(LEAST_RESERVE, index_max(support + support / 2, n / COLUMNS_A_RESERVE));
    for (Index k = rank_highest(count, others, reserve); k-- > 0;) {
        s->is_working[others[k].index] = true;
        pulling += others[k].score > 0;
    }
    s->foreseen = support + pulling / 2;
    s->working.count = 0;
    for (Index j = 0; j < n; j++)
        if (s->is_working[j])
            s->working.at[s->working.count++] = j;
}

static double exact_accuracy(const LassoSolver *s) {
    static const double COARSEST = 1e-11; /* once the support is factorised, digits cost little */
    return fmin(s->tol / 100, COARSEST);
}

static bool balance_weightless(LassoSolver *s) {
    s->spare.count = 0;
    for (Index k = 0; k < s->working.count; k++)
        if (estimate_is_weightless(&s->at, s->working.at[k]))
            s->spare.at[s->spare.count++] = s->working.at[k];
    return s->spare.count == 0 ||
           active_set_solve(&s->weightless, &s->at, s->spare, exact_accuracy(s), s->permit);
}

static Index expected_support(const LassoSolver *s) {
    const Estimate *e = &s->at;
    Index nonzeros = 0;
    for (Index k = 0; k < s->working.count; k++)
        nonzeros += e->x[s->working.at[k]] != 0;
    Index expected = index_max(s->foreseen, nonzeros + LEAST_RESERVE / 4);
    return index_max(nonzeros, index_min(expected, e->lasso->a.shape.rows));
}

typedef enum { GAVE_UP, ROUGH, EXACT } Outcome;

static bool factor_is_paid_for(const LassoSolver *s, double entries) {
    double length = entries / (double)index_max(s->working.count, 1);
    bool is_sparse = 2 * length < (double)s->at.lasso->a.shape.rows;
    return active_set_cost(&s->active, expected_support(s), length, is_sparse) <=
           fmax(CHEAP_SWEEPS * 2 * entries, CHEAP_WORK) + s->rent;
}

/* Returns the gap on the working set, or NAN. */
static double descend(LassoSolver *s, Index conjugate_steps, double entries) {
    Estimate *e = &s->at;
    if (conjugate_steps > 0 &&
        !lasso_conjugate_steps(e, s->working, conjugate_steps, s->active.arena))
        return NAN;
    lasso_sweep(e, s->working, SWEEPS_A_CHECK);
    s->foreseen = 0;
    s->rent += (double)(2 * SWEEPS_A_CHECK + 1 + conjugate_steps) * entries;
    design_correlate(&e->lasso->a, s->working, 1, e->residual, s->gradient);
    return lasso_gap_to_close(lasso_gap(e, s->working, s->gradient, e->residual));
}

/* Rent or buy: descent goes on until it reaches the gap, or has cost as much as the factor will. */
static Outcome solve_working_set(LassoSolver *s, double gap) {
    double entries = design_entries(&s->at.lasso->a, s->working), best = INFINITY;
    for (Index steps = 0, idle = 0; !factor_is_paid_for(s, entries); idle++) {
        double now = descend(s, steps, entries);
        if (now <= gap)
            return balance_weightless(s) ? ROUGH : GAVE_UP;
        if (isnan(now) || idle == MAX_IDLE_CHECKS || !s->permit.goes_on(s->permit.context))
            return GAVE_UP;
        if (now > SLOW_FALL * best)
            steps = index_min(steps + CONJUGATE_STEPS, MAX_CONJUGATE_STEPS);
        if (now < best)
            best = now, idle = 0;
    }
    bool solved = active_set_solve(&s->active, &s->at, s->working, exact_accuracy(s), s->permit);
    return solved ? EXACT : GAVE_UP;
}

/* Whether a column outside the working set pulls harder than its threshold. */
static bool lacks_columns(const LassoSolver *s, const Estimate *e, const double *gradient) {
    double margin = 1 + exact_accuracy(s);
    double rounding = GRADIENT_ROUNDING * vector_norm(e->lasso->a.shape.rows, e->residual);
    for (Index j = 0; j < all_columns(s).count; j++)
        if (!s->is_working[j] && charge_pull(e->lasso->charges[j], gradient[j]) >
                                     margin * estimate_threshold(e, j) + rounding * e->norms[j])
            return true;
    return false;
}

typedef struct {
    Index width;
    Estimate points[BATCH];
    Outcome outcomes[BATCH];
} Batch;

static bool solve_batch(LassoSolver *s, const double *penalties, double gap, double *x,
                        Batch *batch) {
    const Design *a = &s->at.lasso->a;
    for (Index k = 0; k < batch->width; k++) {
        s->rent = penalties[k] == s->at.penalty ? s->rent : 0;
        s->at.penalty = penalties[k];
        if ((batch->outcomes[k] = solve_working_set(s, gap)) == GAVE_UP)
            return false;
        Estimate *point = &batch->points[k];
        *point = s->at;
        vector_copy(a->shape.cols, s->at.x, point->x = x + k * a->shape.cols);
        vector_copy(a->shape.rows, s->at.residual,
                    point->residual = s->residuals + k * a->shape.rows);
    }
    design_correlate(a, all_columns(s), batch->width, s->residuals, s->gradients);
    return true;
}

/* Returns how many of its first points need no more work. */
static Index judge_batch(LassoSolver *s, const Batch *batch, LassoGap *gaps) {
    for (Index k = 0; k < batch->width; k++) {
        const Estimate *point = &batch->points[k];
        const double *gradient = s->gradients + k * all_columns(s).count;
        find_misfit(s, s->working, point->x, s->misfit);
        gaps[k] = lasso_gap(point, all_columns(s), gradient, s->misfit);
        if (batch->outcomes[k] == EXACT ? lacks_columns(s, point, gradient)
                                        : !lasso_gap_holds(gaps[k], MARGIN * s->tol))
            return k;
    }
    return batch->width;
}

Index lasso_solve(LassoSolver *s, Index count, const double *penalties, double *x, LassoGap *gaps) {
    Index n = all_columns(s).count, done = 0;
    choose_working_set(s, &s->at, s->gradients);
    for (Index passes = 0; done < count && passes < MAX_PASSES;) {
        Batch batch = {.width = passes > 1 || s->latest.gap > NEARLY_SOLVED
                                    ? 1
                                    : index_min(BATCH, count - done)};
        double aim = fmax(s->tol / 2, batch.width > 1 ? 0 : PROGRESS * s->latest.gap);
        if (!solve_batch(s, penalties + done, ldexp(aim, -(int)passes / 8), x + done * n, &batch))
            break;
        Index finished = judge_batch(s, &batch, gaps + done);
        Index last = index_min(finished, batch.width - 1);
        s->latest = gaps[done + last];
        done += finished;
        passes = finished > 0 ? 0 : passes + 1;
        if (!s->permit.goes_on(s->permit.context) || done == count)
            break;
        choose_working_set(s, &batch.points[last], s->gradients + last * n);
    }
    return done;
}
