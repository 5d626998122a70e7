#include "model/lower/metric.h"

#include "linalg/blas.h"
#include "linalg/lanczos.h"
#include "linalg/vector.h"

#include <math.h>

enum { QUICK_STEPS = 1, ROUGH_STEPS = 12, TIGHT_STEPS = 60 };
static const double RIDGE =
    1e-11; /* keeps a singular K^T W K factorable, relative to its diagonal */

/* W^(1/2) K M^-1 K^T W^(1/2), cut down to one block or one unknown if those are not NONE. */
typedef struct {
    const Plan *plan;
    Index block, unknown;
    double *x;
} Normal;

static void weigh(const Normal *n, const double *in, double *out) {
    for (Index i = 0; i < n->plan->block_count; i++) {
        const Block *b = &n->plan->blocks[i];
        double factor = n->block == NONE || n->block == i ? sqrt(b->weight) : 0;
        vector_scale(b->size, factor, in + b->start, out + b->start);
    }
}

static void apply_normal(void *context, const double *in, double *out) {
    const Normal *n = context;
    const Plan *plan = n->plan;
    weigh(n, in, out);
    plan_adjoint(plan, out, n->x);
    for (Index j = 0; j < plan->unknown_count; j++) {
        const Unknown *u = &plan->unknowns[j];
        double factor = n->unknown == NONE || n->unknown == j ? 1 / u->metric : 0;
        vector_scale(u->size, factor, n->x + u->start, n->x + u->start);
    }
    plan_apply(plan, n->x, out);
    weigh(n, out, out);
}

/* Its largest eigenvalue from below, or 1 if it is zero; NAN on failure. */
static double top_of(Plan *plan, Index block, Index unknown, Index steps, Arena *arena) {
    Normal normal = {plan, block, unknown, arena_doubles(arena, plan->primal_size)};
    SymmetricAction action = {plan->dual_size, apply_normal, &normal};
    LanczosGoal goal = {.max_steps = steps, .risk = 1e-3, .width = 0.02};
    Bracket top;
    bool found = normal.x && lanczos_bracket(&action, goal, &plan->random, arena, &top);
    arena_release(arena, normal.x);
    return !found ? NAN : top.lower > 0 ? top.lower : 1;
}

static bool has_unit_norm(const Block *block) {
    return block->whitening || expr_has_orthonormal_rows(block->expr);
}

/* out = K^T W K x; z is scratch. */
static void apply_gram(const Plan *plan, const double *x, double *z, double *out) {
    plan_apply(plan, x, z);
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        vector_scale(b->size, b->weight, z + b->start, z + b->start);
    plan_adjoint(plan, z, out);
}

/* Where K^T W K is diagonal, it is its own product with ones. An entry that no block touches takes
 * the least of the others, which leaves M short of exact. */
static bool fill_diagonal(Plan *plan, Arena *arena) {
    Index n = plan->primal_size;
    double *diagonal = plan->diagonal = arena_doubles(arena, n);
    double *z = arena_doubles(arena, plan->dual_size);
    if (!diagonal || !z)
        return false;
    vector_fill(n, 1, diagonal);
    apply_gram(plan, diagonal, z, diagonal);
    arena_release(arena, z);
    double least = INFINITY;
    for (Index i = 0; i < n; i++)
        least = diagonal[i] > 0 ? fmin(least, diagonal[i]) : least;
    plan->exact = plan->tight = true;
    for (Index i = 0; i < n; i++)
        if (diagonal[i] == 0) {
            diagonal[i] = isfinite(least) ? least : 1;
            plan->exact = false;
        }
    return true;
}

/* For a prox that takes one step for all entries: the largest of each unknown's. */
static void flatten_diagonal(Plan *plan, Arena *arena) {
    for (Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++) {
        const double *own = plan->diagonal + u->start;
        u->metric = u->size ? vector_abs_max(u->size, own) : 1;
        for (Index i = 0; i < u->size; i++)
            plan->exact &= own[i] == u->metric;
    }
    arena_release(arena, plan->diagonal);
    plan->diagonal = NULL;
}

static bool fill_cholesky(Plan *plan, Arena *arena) {
    Index n = plan->primal_size;
    double *gram = plan->cholesky = arena_doubles(arena, n * n);
    double *z = arena_doubles(arena, plan->dual_size);
    if (!gram || !z)
        return false;
    for (Index j = 0; j < n; j++) {
        double *column = gram + j * n;
        column[j] = 1;
        apply_gram(plan, column, z, column);
        column[j] = column[j] > 0 ? column[j] * (1 + RIDGE) : 1;
    }
    arena_release(arena, z);
    plan->exact = plan->tight = true;
    return lapack_cholesky(n, gram) || fail_system(arena->error, "a Cholesky factorisation failed");
}

static bool all_chains(const Plan *plan) {
    for (Index i = 0; i < plan->block_count; i++)
        if (chain_of(plan->blocks[i].expr).variable == NONE)
            return false;
    return true;
}

static bool choose_form(Plan *plan, Arena *arena) {
    const Layout *layout = plan->layout;
    if (layout->metric == METRIC_DENSE)
        return fill_cholesky(plan, arena);
    if (all_chains(plan)) {
        if (!fill_diagonal(plan, arena))
            return false;
        if (layout->metric == METRIC_SCALAR)
            flatten_diagonal(plan, arena);
        return true;
    }
    plan->tight = plan->block_count == 1 && has_unit_norm(plan->blocks);
    if (plan->tight || (plan->block_count == 1 && plan->unknown_count == 1))
        return true;
    for (Index j = 0; j < plan->unknown_count; j++)
        plan->unknowns[j].metric = top_of(plan, NONE, j, ROUGH_STEPS, arena);
    return !arena->exhausted;
}

static void fill_scales(const Plan *plan) {
    for (const Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++)
        for (Index i = 0; u->scales && i < u->p->size; i++) {
            Index at = u->start + selection_position(u->selection, i);
            u->scales[i] = pow(selection_coefficient(u->selection, i), 2) /
                           (plan->diagonal ? plan->diagonal[at] : 1);
        }
}

bool metric_create(Plan *plan, Arena *arena) {
    const Layout *layout = plan->layout;
    if (layout->identity || layout->factored) {
        plan->exact = layout->identity;
        plan->tight = true;
    } else if (layout->lowering == LOWERING_PAPER) {
        return metric_tighten(plan, arena);
    } else {
        /* A lone block's weight only sets the unit of lambda. */
        Index steps = plan->block_count == 1 ? QUICK_STEPS : ROUGH_STEPS;
        for (Index i = 0; i < plan->block_count; i++)
            if (!has_unit_norm(&plan->blocks[i]))
                plan->blocks[i].weight = 1 / top_of(plan, i, NONE, steps, arena);
        if (arena->exhausted || !choose_form(plan, arena))
            return false;
    }
    fill_scales(plan);
    return true;
}

bool metric_tighten(Plan *plan, Arena *arena) {
    if (plan->tight || plan->block_count == 0)
        return true;
    /* The paper's L is the norm itself. Elsewhere a margin covers what Lanczos has yet to find. */
    double margin = plan->layout->lowering == LOWERING_PAPER ? 1 : 1.02;
    double top = margin * top_of(plan, NONE, NONE, TIGHT_STEPS, arena);
    for (Index j = 0; j < plan->unknown_count; j++)
        plan->unknowns[j].metric *= top;
    plan->tight = true;
    return !arena->exhausted;
}

void metric_solve(const Plan *plan, double *x) {
    if (plan->cholesky)
        cholesky_solve(plan->primal_size, plan->cholesky, x);
    for (Index i = 0; plan->diagonal && i < plan->primal_size; i++)
        x[i] /= plan->diagonal[i];
    for (const Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++)
        if (u->metric != 1)
            vector_scale(u->size, 1 / u->metric, x + u->start, x + u->start);
}
