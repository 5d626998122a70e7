/* The metric seam: how is K^T K inverted? Each block gets a weight W that gives it unit norm, and
 * the prox step is taken in a metric M that dominates K^T W K. The closer it does, the fewer steps.
 * M is each unknown's `metric`, times the diagonal if there is one, times what `solve` inverts. */
#ifndef FALC_METHODS_METRIC_METRIC_H
#define FALC_METHODS_METRIC_METRIC_H

#include "base/random.h"
#include "methods/lower/lowering.h"

#include <math.h>

typedef struct Plan Plan;

typedef struct {
    const char *description;
    bool allows_prox; /* if M is not diagonal, every atom has to be a block */
    bool (*suits)(const Census *census, const Form *form, Lowering *lowering);
    double (*doubles)(const Census *census); /* optional: the memory that it takes */
    bool (*create)(Plan *plan);
    void (*solve)(const Plan *plan, double *x); /* optional */
} MetricKind;

typedef struct {
    const MetricKind *kind;
    bool exact;       /* M = K^T W K */
    bool tight;       /* M is known to dominate it; until then M is an estimate */
    double *diagonal; /* or NULL */
    void *state;      /* the kind's own */
    Lowering *lowering;
    Random random;
    Memo *norms; /* those found so far, in the order in which they were asked */
    Index norms_asked;
} Metric;

extern const MetricKind METRIC_IDENTITY, METRIC_DIAGONAL, METRIC_CHOLESKY, METRIC_JACOBI,
    METRIC_SCALAR;

/* The first that suits. */
const MetricKind *metric_choose(const Form *form, Lowering *lowering);

#define LANCZOS_MARGIN 1.02 /* for a norm that is found from below */

/* Makes M dominate: multiplies it by the norm that is left, and by a margin for what Lanczos has
 * yet to find. Until then an estimate is enough for steps that backtrack. */
bool metric_tighten(Plan *plan, double margin);

/* x = M^-1 x */
void metric_solve(const Plan *plan, double *x);

/* For the kinds. */

bool metric_weigh_blocks(Plan *plan);

/* An estimate of ||W^(1/2) K M^(-1/2)||^2 over one unknown's columns; NAN on failure. */
double metric_norm_of_unknown(Plan *plan, Index unknown);

/* out = K^T W K x; z is scratch. */
void metric_apply_gram(const Plan *plan, const double *x, double *z, double *out);

#endif
