/* A round takes Newton's step on the support as far as the signs allow, lets go of the entry that
 * reached 0, and goes on until a step is whole. Then the most correlated entries come in. Every
 * round lowers the objective, so no support comes twice. A dependent column needs no care: the
 * damped factor sends the step along the null direction until another entry leaves. A whole step
 * leaves no slope on the support, which is taken on trust while entries keep coming in. Otherwise
 * the next round starts from the true slopes, and so refines this one. */
#include "methods/lasso/active_set.h"

#include "base/random.h"
#include "linalg/vector.h"

#include <string.h>

enum {
    MAX_SUPPORT = 5000,
    PANEL = 24,          /* columns multiplied at once */
    LEAST_INTAKE = 16,   /* a round; more saves rounds, but more of them leave again */
    MAX_REFINEMENTS = 8, /* rounds in a row on one support */
    ROUNDS_ON_TRUST = 6,
    ROUNDS_A_STEP = 8,
    PANELS_A_STEP = 20,
};
static const double BLOCKED_SPEED = 4; /* of the factor's products over a sweep's */

bool active_set_create(Index columns, Arena *arena, ActiveSet *set) {
    Index most = index_min(columns, MAX_SUPPORT);
    *set = (ActiveSet){.arena = arena,
                       .support.at = ARENA_NEW(arena, Index, most),
                       .outside.at = ARENA_NEW(arena, Index, columns),
                       .signs = ARENA_NEW(arena, int8_t, columns),
                       .slope = arena_doubles(arena, columns),
                       .gradient = arena_doubles(arena, columns),
                       .direction = arena_doubles(arena, most),
                       .moves = arena_doubles(arena, most),
                       .newcomers = ARENA_NEW(arena, Ranked, columns)};
    return !arena->exhausted;
}

double active_set_cost(const ActiveSet *set, Index size, double length, bool is_sparse) {
    double k = (double)size, held = (double)index_min(set->support.count, size);
    double products = length * (k * k - held * held) / 2 * (is_sparse ? 1 : 1 / BLOCKED_SPEED);
    double growth = (k * k * k - held * held * held) / (6 * BLOCKED_SPEED);
    return size > MAX_SUPPORT ? INFINITY : products + growth + k * k;
}

/* Brings the factor up to the columns that were added to the support, or a step nearer. */
static bool extend_factor(ActiveSet *set, const Lasso *lasso) {
    Index rows = lasso->a.shape.rows;
    for (Index panels = 0; panels < PANELS_A_STEP && set->factor.order < set->support.count;
         panels++) {
        Index first = set->factor.order;
        Index width = index_min(PANEL, set->support.count - first), order = first + width;
        double *panel = buffer_reserve(&set->panel, rows * width, set->arena);
        double *products = buffer_reserve(&set->products, order * width, set->arena);
        if (!panel || !products)
            return false;
        vector_fill(rows * width, 0, panel);
        for (Index k = 0; k < width; k++)
            column_add(lasso->a.columns[set->support.at[first + k]], 1, panel + k * rows);
        design_correlate(&lasso->a, (Subset){order, set->support.at}, width, panel, products);
        for (Index k = 0; k < width; k++)
            products[first + k + k * order] +=
                lasso->regularisers[set->support.at[first + k]].ridge;
        if (!cholesky_append(&set->factor, width, products, set->arena))
            return false;
    }
    return true;
}

static bool admit(ActiveSet *set, Index j, bool positive) {
    if (set->support.count == MAX_SUPPORT)
        return false;
    set->support.at[set->support.count++] = j;
    set->signs[j] = positive ? 1 : -1;
    return true;
}

static void dismiss(ActiveSet *set, Index k) {
    set->signs[set->support.at[k]] = 0;
    size_t later = (size_t)(--set->support.count - k);
    memmove(set->support.at + k, set->support.at + k + 1, later * sizeof(Index));
    memmove(set->moves + k, set->moves + k + 1, later * sizeof(double));
    if (k < set->factor.order)
        cholesky_remove(&set->factor, k);
}

/* Makes the support that of x, which others may have moved. */
static bool follow(ActiveSet *set, const Estimate *e, Subset columns) {
    for (Index k = set->support.count - 1; k >= 0; k--)
        if (e->x[set->support.at[k]] == 0)
            dismiss(set, k);
    for (Index k = 0; k < columns.count; k++) {
        Index j = subset_at(columns, k);
        if (set->signs[j])
            set->signs[j] = e->x[j] > 0 ? 1 : -1;
        else if (e->x[j] != 0 && !admit(set, j, e->x[j] > 0))
            return false;
    }
    return true;
}

static void set_slope(ActiveSet *set, const Estimate *e, Index j, double gradient) {
    set->slope[j] = estimate_slope(e, j, set->signs[j], gradient);
}

/* The share of the direction at which the first entry reaches 0, if that is under 1. */
static double find_blocker(const ActiveSet *set, const Estimate *e, Index *blocker) {
    double length = 1;
    *blocker = NONE;
    for (Index k = 0; k < set->support.count; k++) {
        Index j = set->support.at[k];
        double size = set->signs[j] * e->x[j], fall = -set->signs[j] * set->direction[k];
        if (estimate_has_corner(e, j) && fall > 0 && size <= length * fall) {
            length = fmax(size, 0) / fall;
            *blocker = k;
        }
    }
    return length;
}

/* Goes to the minimum on what is left of the support. */
static void descend(ActiveSet *set, Estimate *e) {
    const Design *a = &e->lasso->a;
    vector_fill(set->support.count, 0, set->moves);
    double left = 1; /* of the slope */
    for (Index blocker = 0; blocker != NONE;) {
        for (Index k = 0; k < set->support.count; k++)
            set->direction[k] = -left * set->slope[set->support.at[k]];
        cholesky_apply_inverse(&set->factor, set->direction);
        double length = find_blocker(set, e, &blocker);
        for (Index k = 0; k < set->support.count; k++) {
            e->x[set->support.at[k]] += length * set->direction[k];
            set->moves[k] += length * set->direction[k];
        }
        left *= 1 - length;
        if (blocker != NONE) {
            Index j = set->support.at[blocker];
            column_add(a->columns[j], set->moves[blocker] - e->x[j], e->residual);
            e->x[j] = 0;
            dismiss(set, blocker);
        }
    }
    design_add_product(a, set->support, set->moves, e->residual);
}

/* How far an optimality condition may be missed. */
typedef struct {
    double of_threshold, of_norm;
} Allowance;

static Allowance slack_of(const Estimate *e, double accuracy) {
    return (Allowance){accuracy,
                       GRADIENT_ROUNDING * vector_norm(e->lasso->a.shape.rows, e->residual)};
}

static double slack_at(Allowance slack, const Estimate *e, Index j) {
    return slack.of_threshold * estimate_threshold(e, j) + slack.of_norm * e->lasso->norms[j];
}

/* Returns whether they have vanished. */
static bool find_slopes(ActiveSet *set, const Estimate *e, Allowance slack) {
    design_correlate(&e->lasso->a, set->support, 1, e->residual, set->direction);
    bool level = true;
    for (Index k = 0; k < set->support.count; k++) {
        Index j = set->support.at[k];
        set_slope(set, e, j, set->direction[k]);
        level &= fabs(set->slope[j]) <= slack_at(slack, e, j);
    }
    return level;
}

/* Lists the entries at 0 whose correlations exceed their thresholds, by their places in `outside`.
 */
static Index survey(ActiveSet *set, const Estimate *e, Subset columns, Allowance slack) {
    Subset *outside = &set->outside;
    outside->count = 0;
    for (Index k = 0; k < columns.count; k++) {
        outside->at[outside->count] = subset_at(columns, k);
        outside->count += !set->signs[subset_at(columns, k)];
    }
    design_correlate(&e->lasso->a, *outside, 1, e->residual, set->gradient);
    Index count = 0;
    for (Index k = 0; k < outside->count; k++) {
        Index j = outside->at[k];
        double excess = regulariser_correlation(e->lasso->regularisers[j], set->gradient[k]) -
                        estimate_threshold(e, j);
        if (excess > slack_at(slack, e, j))
            set->newcomers[count++] = (Ranked){excess / e->lasso->norms[j], k};
    }
    return count;
}

/* Once the support has as many columns as A has rows, each newcomer must push another out. */
static bool take_in(ActiveSet *set, const Estimate *e, Index candidates) {
    Index size = set->support.count,
          room = index_max(e->lasso->a.shape.rows - size, size - e->lasso->a.shape.rows);
    Index count =
        rank_highest(candidates, set->newcomers, LEAST_INTAKE + index_min(size / 4, room / 4));
    for (Index i = 0; i < count; i++) {
        Index k = set->newcomers[i].index, j = set->outside.at[k];
        if (!admit(set, j, set->gradient[k] < 0))
            return false;
        set_slope(set, e, j, set->gradient[k]);
    }
    return true;
}

/* The same for the same entries with the same signs, in any order. */
static uint64_t fingerprint(const ActiveSet *set) {
    uint64_t sum = 0;
    for (Index k = 0; k < set->support.count; k++) {
        Index j = set->support.at[k];
        sum += random_bits(&(Random){(uint64_t)(2 * j + (set->signs[j] > 0))});
    }
    return sum;
}

void active_set_clear(ActiveSet *set) {
    set->factor.order = 0;
    while (set->support.count > 0)
        dismiss(set, set->support.count - 1);
}

bool active_set_begin(ActiveSet *set, const Estimate *e, Subset columns) {
    set->columns = columns;
    set->rounds = set->refinements = 0;
    set->fingerprint = 0;
    if (!follow(set, e, columns))
        return false;
    find_slopes(set, e, (Allowance){0});
    return true;
}

/* With the factor up to date. */
static Convergence take_round(ActiveSet *set, Estimate *e, double accuracy) {
    descend(set, e);
    Allowance slack = slack_of(e, accuracy);
    Index candidates = survey(set, e, set->columns, slack);
    uint64_t now = fingerprint(set);
    set->refinements = now == set->fingerprint ? set->refinements + 1 : 0;
    set->fingerprint = now;
    bool trusts = ++set->rounds <= ROUNDS_ON_TRUST && candidates > 0 && set->refinements == 0;
    for (Index k = 0; trusts && k < set->support.count; k++)
        set->slope[set->support.at[k]] = 0;
    bool level = !trusts && find_slopes(set, e, slack);
    if ((level && candidates == 0) || set->refinements == MAX_REFINEMENTS)
        return CONVERGED;
    Index most_rounds = 100 + 2 * index_min(set->columns.count, e->lasso->a.shape.rows);
    return set->rounds < most_rounds && take_in(set, e, candidates) ? UNFINISHED : GAVE_UP;
}

Convergence active_set_advance(ActiveSet *set, Estimate *e, double accuracy) {
    Convergence state = UNFINISHED;
    for (Index round = 0; state == UNFINISHED && round < ROUNDS_A_STEP; round++) {
        if (!extend_factor(set, e->lasso))
            return GAVE_UP;
        if (set->factor.order < set->support.count)
            break;
        state = take_round(set, e, accuracy);
    }
    return state;
}
