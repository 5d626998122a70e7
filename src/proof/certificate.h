/* What is known of a point once it has been judged, and how a solve ends. */
#ifndef FALC_PROOF_CERTIFICATE_H
#define FALC_PROOF_CERTIFICATE_H

#include "base/index.h"

#include <math.h>

/* The judge grants OPTIMAL, INFEASIBLE and UNBOUNDED. The others say why it did not. */
typedef enum {
    STATUS_OPTIMAL,
    STATUS_ITERATION_LIMIT,
    STATUS_TIME_LIMIT,
    STATUS_UNCERTIFIED,
    STATUS_INFEASIBLE, /* the point's duals are the ray that proves it */
    STATUS_UNBOUNDED,  /* the point is feasible, and its ray leads on from it */
    STATUS_INTERRUPTED,
} Status;

/* "optimal", "iteration_limit", ... */
const char *status_name(Status status);

static inline bool status_is_proved(Status status) {
    return status == STATUS_OPTIMAL || status == STATUS_INFEASIBLE || status == STATUS_UNBOUNDED;
}

/* The largest miss of a constraint in one line (a row or a column) of its data, as a share of that
 * line's scale. */
typedef struct {
    double share;
    Index term, line;
    bool is_column;
} Miss;

/* The gap and the infeasibility are sums, in which a small part can hide. This says how well the
 * parts are resolved, each on its own scale. It may be all zeros for a point that is not feasible.
 */
typedef struct {
    double gap, size;      /* (objective - bound) / size, where size is that of the least term */
    Index term;            /* which that is */
    bool lost_in_rounding; /* the term is under the others' rounding errors, and `size` is those */
    Miss miss;
    double rounding; /* the error of the residuals that rounding x causes, over their data */

    /* These decide nothing. They tell a solve how far to go, and the user why it failed. */
    double typical_share; /* of the objective, that is owed to no common level and no large line */
    double negligible;    /* the objective of residuals that are all but rounding; 0 if unknown */
    double far_bound; /* how many times further out than the other data one lies; 0 if unknown */
} Resolution;

/* A figure that does not exist is NAN. */
typedef struct {
    double objective, infeasibility;
    double dual_bound, gap; /* NAN where the multipliers could not be made feasible */
    /* The share by which the multipliers were moved to make them so; without a bound, the larger
     * of their imbalance and the gap that they would prove. It decides nothing. */
    double dual_residual;
    Resolution resolution;
    /* Of the columns on which the multipliers had to balance, at unit length: infinite if double
     * precision cannot tell whether they are dependent, and 0 if unknown. */
    double condition;
    Index nonzeros; /* of the sparse variable, where it is never formed */
} Certificate;

#define NO_CERTIFICATE ((Certificate){NAN, NAN, NAN, NAN, NAN})

/* What a step tells the log, where no bound has been proved. */
static inline Certificate certificate_estimate(double objective, double infeasibility, double gap) {
    return (Certificate){objective, infeasibility, NAN, gap, gap};
}

#endif
