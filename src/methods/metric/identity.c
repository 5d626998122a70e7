/* K = I, as in PCP once S is eliminated. K x then shares its array with x. */
#include "methods/lower/plan.h"

static bool suits(const Census *census, const Form *form, Lowering *lowering) {
    (void)form, (void)lowering;
    return census->identity;
}

static bool create(Plan *plan) {
    return plan->identity = plan->metric.exact = plan->metric.tight = true;
}

const MetricKind METRIC_IDENTITY = {
    .description = "none needed, as K = I", .allows_prox = true, .suits = suits, .create = create};
