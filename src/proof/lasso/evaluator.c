#include "proof/lasso/evaluator.h"

#include "base/vectorised.h"
#include "linalg/lapack.h"
#include "linalg/vector.h"
#include "proof/tolerances.h"

enum { MOST_FREE_COLUMNS = 1000 }; /* the factor of more is left to the general proof */

static bool is_free_column(const Lasso *lasso, Index j) {
    return regulariser_is_free(lasso->regularisers[j]) && lasso->norms[j] != 0;
}

/* |R^-1|_F, where R^T R is the Gram matrix of the columns at unit length. */
static bool bound_condition(const Lasso *lasso, Subset columns, Arena *arena, double *condition) {
    Index count = columns.count, rows = lasso->a.shape.rows;
    double *r = arena_doubles(arena, count * count), *unit = arena_doubles(arena, rows);
    if (!r || !unit)
        return false;
    for (Index k = 0; k < count; k++) {
        vector_fill(rows, 0, unit);
        column_add(lasso->a.columns[columns.at[k]], 1 / lasso->norms[columns.at[k]], unit);
        design_correlate(&lasso->a, (Subset){k + 1, columns.at}, 1, unit, r + k * count);
        for (Index i = 0; i <= k; i++)
            r[i + k * count] /= lasso->norms[columns.at[i]];
    }
    if (lapack_cholesky(count, r) && lapack_invert_triangular((Shape){count, count}, r) &&
        vector_norm(count * count, r) <= MOST_GRAM_CONDITION)
        *condition = 2 * vector_norm(count * count, r); /* twice, for the Gram matrix's rounding */
    return true;
}

bool lasso_free_condition(const Lasso *lasso, Arena *arena, double *condition) {
    Arena scratch = arena_create(arena->error);
    Subset columns = {0, ARENA_NEW(&scratch, Index, lasso->a.shape.cols)};
    for (Index j = 0; columns.at && j < lasso->a.shape.cols; j++)
        if (is_free_column(lasso, j))
            columns.at[columns.count++] = j;
    *condition = columns.count <= 1 ? 1 : INFINITY;
    if (columns.count > 1 && columns.count <= MOST_FREE_COLUMNS)
        bound_condition(lasso, columns, &scratch, condition);
    arena_free_scratch(&scratch, arena);
    return !arena->exhausted;
}

/* One point, and what is known of it before its blocks are summed. */
typedef struct {
    double penalty;
    const double *x, *y, *gradient, *misfit;
    double doubt, pairing; /* <G, x> */
} LassoPoint;

static LassoSums sum_blocks(const Lasso *lasso, Subset blocks, const LassoPoint *p) {
    Index rows = lasso->a.shape.rows;
    LassoSums sums = {.fit = vector_dot(rows, p->misfit, p->misfit) / 2};
    double scale = 1, conjugates = 0;
    for (Index k = 0; k < blocks.count; k++) {
        BlockState block = block_state(lasso, subset_at(blocks, k), p->x, p->gradient);
        double threshold = p->penalty * block.weight;
        double correlation = block.correlation + p->doubt * block.norm;
        if (block.size != 0) {
            sums.norms += threshold * block.size;
            sums.ridge += block.ridge * block.size * block.size / 2;
        }
        if (correlation <= threshold)
            continue;
        if (block.ridge > 0 || isnan(correlation)) /* at s = 1, which bounds it for any less */
            conjugates += (correlation - threshold) * (correlation - threshold) / (2 * block.ridge);
        else if (threshold > 0)
            scale = lesser(threshold / correlation, scale);
    }
    double apart = 0;
    for (Index i = 0; i < rows; i++)
        apart += (p->misfit[i] - scale * p->y[i]) * (p->misfit[i] - scale * p->y[i]);
    sums.width = apart / 2 + fabs(sums.norms + sums.ridge + conjugates + scale * p->pairing);
    return sums;
}

LassoSums lasso_estimate(const Lasso *lasso, Subset blocks, double penalty, const double *x,
                         const double *y, const double *gradient) {
    LassoPoint p = {penalty, x, y, gradient, y, 0, vector_dot(lasso->a.shape.cols, gradient, x)};
    return sum_blocks(lasso, blocks, &p);
}

/* The rounding of G is at most `rounding` |a_j|, with that of a copy of A whose rows are weighted.
 * On the free columns, at unit length, the imbalance is what was found plus that; the least change
 * of y that cancels it is `condition` times as large. A free entry that is nonnegative may have any
 * G_j above 0. */
static LassoSums evaluate_point(const Lasso *lasso, double condition, LassoPoint p) {
    Index rows = lasso->a.shape.rows, free_columns = 0;
    double magnitude = vector_norm(rows, lasso->b), imbalance = 0;
    bool is_feasible = true;
    for (Index j = 0; j < lasso->a.shape.cols; j++) {
        Regulariser r = lasso->regularisers[j];
        if (p.x[j] != 0) {
            magnitude += fabs(p.x[j]) * lasso->norms[j];
            p.pairing += p.gradient[j] * p.x[j];
            is_feasible &= p.x[j] > 0 || !r.nonnegative;
        }
        if (is_free_column(lasso, j)) {
            double own = regulariser_correlation(r, p.gradient[j]) / lasso->norms[j];
            imbalance += own < 0 ? 0 : own * own;
            free_columns++;
        }
    }
    double length = vector_norm(rows, p.y);
    double rounding = (SUM_ROUNDING + DBL_EPSILON) * length + lasso->rounding * magnitude;
    p.doubt = rounding + condition * (sqrt(imbalance) + sqrt((double)free_columns) * rounding);
    LassoSums sums = sum_blocks(lasso, (Subset){lasso->blocks.count, NULL}, &p);
    sums.magnitude = magnitude;
    sums.error = p.doubt * (2 * magnitude + length + p.doubt);
    sums.is_feasible = is_feasible;
    return sums;
}

void lasso_evaluate(const Lasso *lasso, double condition, LassoBatch *batch) {
    Index rows = lasso->a.shape.rows, n = lasso->a.shape.cols;
    design_correlate(&lasso->a, (Subset){n, NULL}, batch->count, batch->y, batch->gradients);
    for (Index k = 0; k < batch->count; k++) {
        LassoPoint p = {batch->penalties[k], batch->x + k * n, batch->y + k * rows,
                        batch->gradients + k * n, batch->misfit};
        vector_scale(rows, -1, lasso->b, batch->misfit);
        design_add_sparse_product(&lasso->a, (Subset){n, NULL}, p.x, batch->misfit);
        batch->sums[k] = evaluate_point(lasso, condition, p);
    }
}

/* Each term is held to its own size, which is never laxer than the general proof. */
static double natural_term(void *context, Index i) {
    (void)context, (void)i;
    return 0;
}

static double natural_objective(void *at_zero) {
    return *(const double *)at_zero;
}

Certificate lasso_certify(const Lasso *lasso, const LassoSums *sums, const Settings *settings) {
    double unit = lasso->unit;
    double data = vector_norm(lasso->a.shape.rows, lasso->b), at_zero = unit * data * data / 2;
    NaturalSizes sizes = {&at_zero, natural_term, natural_objective};
    double objective = unit * lasso_objective(sums);
    Evidence evidence = {.objective = objective,
                         .infeasibility = sums->is_feasible ? 0 : INFINITY,
                         .bound = objective - unit * sums->width,
                         .error = unit * sums->error,
                         .magnitude = objective};
    Certificate certificate = judge_sums(&evidence, &sizes, settings->tol);
    Breakdown parts = {.term_count = 3,
                       .terms =
                           (double[]){unit * sums->fit, unit * sums->norms, unit * sums->ridge},
                       .total = objective,
                       .width = fabs(objective - certificate.dual_bound),
                       .magnitude = objective,
                       .rest.rounding = relative(DBL_EPSILON * sums->magnitude, data)};
    certificate.resolution = judge_parts(&parts, &sizes, settings->tol);
    return certificate;
}
