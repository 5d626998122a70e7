/* Where every block is a chain (selections, scalings, Hankel matrices), K^T W K is diagonal. */
#include "linalg/vector.h"
#include "methods/lower/plan.h"

static bool suits(const Census *census, const Form *form, Lowering *lowering) {
    (void)form, (void)lowering;
    return census->all_chains && census->scaled_proxes;
}

/* The diagonal is the product with ones. An entry that no block touches takes the least of the
 * others, which leaves M short of exact. */
static bool create(Plan *plan) {
    Arena *arena = plan->metric.lowering->arena;
    Index n = plan->primal_size;
    double *diagonal = arena_doubles(arena, n), *z = arena_doubles(arena, plan->dual_size);
    if (!diagonal || !z || !metric_weigh_blocks(plan))
        return false;
    vector_fill(n, 1, diagonal);
    metric_apply_gram(plan, diagonal, z, diagonal);
    arena_release(arena, z);
    double least = INFINITY;
    for (Index i = 0; i < n; i++)
        least = diagonal[i] > 0 ? fmin(least, diagonal[i]) : least;
    plan->metric.diagonal = diagonal;
    plan->metric.exact = plan->metric.tight = true;
    for (Index i = 0; i < n; i++)
        if (diagonal[i] == 0) {
            diagonal[i] = isfinite(least) ? least : 1;
            plan->metric.exact = false;
        }
    return true;
}

const MetricKind METRIC_DIAGONAL = {.description = "the diagonal matrix K'K",
                                    .allows_prox = true,
                                    .suits = suits,
                                    .create = create};
