#include "proof/lasso/gram.h"

#include "base/vectorised.h"
#include "linalg/blas.h"
#include "linalg/design_rows.h"
#include "linalg/lapack.h"
#include "linalg/vector.h"
#include "proof/tolerances.h"

#include <float.h>

/* A squared pivot below this share of its column's square has lost half its digits. */
static const double LEAST_SQUARED_PIVOT = 1e-8;

static const double *gram_of(const Grams *g, Index fold) {
    return g->of_folds + fold * g->order * g->order;
}

static void add_other_folds(const Grams *g, Index fold, double *sum) {
    for (Index other = 0; other < g->folds; other++)
        if (other != fold)
            vector_combine(g->order * g->order, 1, sum, 1, gram_of(g, other), sum);
}

bool grams_create(const Lasso *lasso, Index folds, const Index *fold_of, Arena *arena, Grams *g) {
    Index n = lasso->a.shape.cols + 1;
    double *whole = arena_doubles(arena, n * n);
    *g = (Grams){lasso->a.shape.rows, n, index_max(folds, 1), whole,
                 design_grams(&lasso->a, lasso->b, index_max(folds, 1), fold_of, arena)};
    if (!arena->exhausted)
        add_other_folds(g, NONE, whole);
    return !arena->exhausted;
}

/* `gram` starts zeroed. */
static void leave_out(const Grams *g, Index fold, double *gram) {
    Index n = g->order;
    bool cancels = false;
    for (Index k = 0; fold != NONE && k < n * n; k += n + 1)
        cancels |= g->whole[k] - gram_of(g, fold)[k] < LEAST_OUTSIDE_FOLD * g->whole[k];
    if (fold == NONE)
        vector_copy(n * n, g->whole, gram);
    else if (cancels)
        add_other_folds(g, fold, gram);
    else
        vector_combine(n * n, 1, g->whole, -1, gram_of(g, fold), gram);
}

static double damping(Index n) {
    return GRAM_DAMPING * sqrt((double)n);
}

/* Regularisers keep the other entries from running off along a direction that rounding hides. */
static bool needs_full_rank(const Lasso *lasso, const double *squares) {
    Index free_columns = 0;
    for (Index j = 0; j < lasso->a.shape.cols; j++)
        free_columns += squares[j] > 0 && regulariser_is_free(lasso->regularisers[j]);
    return free_columns > 1;
}

/* In place. A column that is 0, as a rare category's may be outside its fold, does no harm. And b
 * may well be fitted exactly, so its square is doubled for the while. */
static bool factorise(const Lasso *lasso, double *gram, double *squares) {
    Index n = lasso->a.shape.cols + 1;
    for (Index j = 0; j < n; j++) {
        squares[j] = gram[j + j * n];
        gram[j + j * n] = squares[j] == 0 ? 1 : (j < n - 1 ? 1 + damping(n) : 2) * squares[j];
    }
    double least_pivot = needs_full_rank(lasso, squares) ? LEAST_SQUARED_PIVOT : 0;
    if (!isfinite(vector_abs_sum(n, squares)) || !lapack_cholesky(n, gram))
        return false;
    for (Index j = 0; j < n; j++) {
        double *pivot = &gram[j + j * n];
        if (squares[j] == 0)
            *pivot = 0;
        else if (j == n - 1)
            *pivot = sqrt(greater(*pivot * *pivot - squares[j], 0));
        else if (*pivot * *pivot < least_pivot * squares[j])
            return false;
    }
    return true;
}

bool grams_stand_in(const Grams *g, Index fold, Arena *arena, Lasso *lasso) {
    Index n = g->order;
    double *r = arena_doubles(arena, n * n), *squares = arena_doubles(arena, n);
    Column *columns = ARENA_NEW(arena, Column, n);
    if (arena->exhausted)
        return false;
    leave_out(g, fold, r);
    if (!factorise(lasso, r, squares))
        return false;
    for (Index j = 0; j < n; j++)
        columns[j] = (Column){r + j * n, NULL, n};
    lasso->a = (Design){{n, n - 1}, columns};
    lasso->b = columns[n - 1].values;
    lasso->rounding = sqrt((double)(g->rows + n)) * DBL_EPSILON / LEAST_OUTSIDE_FOLD + damping(n);
    return true;
}

bool grams_score(const Grams *g, Index fold, Index count, const double *x, Arena *arena,
                 double *squares) {
    Index n = g->order;
    double *longer = arena_doubles(arena, n * count), *image = arena_doubles(arena, n * count);
    if (!longer || !image)
        return false;
    for (Index k = 0; k < count; k++) {
        vector_copy(n - 1, x + k * (n - 1), longer + k * n);
        longer[n - 1 + k * n] = -1;
    }
    blas_symm((Shape){n, count}, gram_of(g, fold), longer, image);
    for (Index k = 0; k < count; k++)
        squares[k] = greater(vector_dot(n, longer + k * n, image + k * n), 0);
    return true;
}
