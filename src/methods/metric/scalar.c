/* One number for each variable: what is left when no other metric suits. */
#include "linalg/vector.h"
#include "methods/lower/plan.h"

/* For a prox that takes one step for all entries: the largest of each unknown's. */
static void flatten_diagonal(Plan *plan) {
    Metric *m = &plan->metric;
    for (Unknown *u = plan->unknowns; u < plan->unknowns + plan->unknown_count; u++) {
        const double *own = m->diagonal + u->start;
        u->metric = u->size ? vector_abs_max(u->size, own) : 1;
        for (Index i = 0; i < u->size; i++)
            m->exact &= own[i] == u->metric;
    }
    arena_release(m->lowering->arena, m->diagonal);
    m->diagonal = NULL;
}

static bool create(Plan *plan) {
    if (plan->census.all_chains) {
        if (!METRIC_DIAGONAL.create(plan))
            return false;
        flatten_diagonal(plan);
        return true;
    }
    const Atom *lone = plan->census.lone;
    if (!metric_weigh_blocks(plan))
        return false;
    plan->metric.tight = lone && lone->unit_rows;
    if (plan->metric.tight || (lone && plan->unknown_count == 1))
        return true;
    for (Index j = 0; j < plan->unknown_count; j++)
        plan->unknowns[j].metric = metric_norm_of_unknown(plan, j);
    return !plan->metric.lowering->arena->exhausted;
}

const MetricKind METRIC_SCALAR = {
    .description = "one step size for each variable", .allows_prox = true, .create = create};
