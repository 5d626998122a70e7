#include "linalg/lanczos.h"
#include "linalg/vector.h"
#include "methods/lower/plan.h"

/* Lanczos steps. A lone block's weight only sets the unit of lambda, so one step serves. */
enum { QUICK_STEPS = 1, ROUGH_STEPS = 12, TIGHT_STEPS = 60 };

static const MetricKind *const KINDS[] = {&METRIC_IDENTITY, &METRIC_DIAGONAL, &METRIC_CHOLESKY,
                                          &METRIC_JACOBI};

const MetricKind *metric_choose(const Form *form, Lowering *lowering) {
    Census census = census_of(form, true);
    for (Index k = 0; k < COUNT_OF(KINDS); k++)
        if (KINDS[k]->suits(&census, form, lowering))
            return KINDS[k];
    return &METRIC_SCALAR;
}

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
    for (Index i = 0; plan->metric.diagonal && i < plan->primal_size; i++)
        n->x[i] /= plan->metric.diagonal[i];
    plan_apply(plan, n->x, out);
    weigh(n, out, out);
}

/* Where the series keeps the next norm, which is 0 until it is known. */
static double *next_kept_norm(Plan *plan) {
    Metric *m = &plan->metric;
    if (!m->norms && !(m->norms = series_memo(m->lowering->series, &m->kind->create, plan->form)))
        return NULL;
    if (!m->norms->kept)
        m->norms->kept =
            arena_doubles(m->norms->arena, plan->block_count + plan->unknown_count + 1);
    return m->norms->kept ? (double *)m->norms->kept + m->norms_asked++ : NULL;
}

/* Its largest eigenvalue from below, or 1 if it is zero; NAN on failure. */
static double top_of(Plan *plan, Index block, Index unknown, Index steps) {
    Arena *arena = plan->metric.lowering->arena;
    double *kept = next_kept_norm(plan);
    arena->exhausted |= !kept;
    if (!kept || *kept > 0)
        return kept ? *kept : NAN;
    Normal normal = {plan, block, unknown, arena_doubles(arena, plan->primal_size)};
    SymmetricAction action = {plan->dual_size, apply_normal, &normal};
    LanczosGoal goal = {.max_steps = steps, .risk = 1e-3, .width = 0.02};
    Bracket top;
    bool found = normal.x && lanczos_bracket(&action, goal, &plan->metric.random, arena, &top);
    arena_release(arena, normal.x);
    return *kept = !found ? NAN : top.lower > 0 ? top.lower : 1;
}

bool metric_weigh_blocks(Plan *plan) {
    Index steps = plan->block_count == 1 ? QUICK_STEPS : ROUGH_STEPS;
    for (Index i = 0; i < plan->block_count; i++)
        if (!plan->blocks[i].atom->unit_rows)
            plan->blocks[i].weight = 1 / top_of(plan, i, NONE, steps);
    return !plan->metric.lowering->arena->exhausted;
}

double metric_norm_of_unknown(Plan *plan, Index unknown) {
    return top_of(plan, NONE, unknown, ROUGH_STEPS);
}

bool metric_tighten(Plan *plan, double margin) {
    if (plan->metric.tight || plan->block_count == 0)
        return true;
    double top = margin * top_of(plan, NONE, NONE, TIGHT_STEPS);
    for (Index j = 0; j < plan->unknown_count; j++)
        plan->unknowns[j].metric *= top;
    plan->metric.tight = true;
    return !plan->metric.lowering->arena->exhausted;
}

void metric_apply_gram(const Plan *plan, const double *x, double *z, double *out) {
    plan_apply(plan, x, z);
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++)
        vector_scale(b->size, b->weight, z + b->start, z + b->start);
    plan_adjoint(plan, z, out);
}

void metric_solve(const Plan *plan, double *x) {
    if (plan->metric.kind->solve)
        plan->metric.kind->solve(plan, x);
    for (Index i = 0; plan->metric.diagonal && i < plan->primal_size; i++)
        x[i] /= plan->metric.diagonal[i];
    for (const Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++)
        if (u->metric != 1)
            vector_scale(u->size, 1 / u->metric, x + u->start, x + u->start);
}
