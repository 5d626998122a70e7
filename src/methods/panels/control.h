/* The choice of tau and of the loss for each step, and of when to try a proof.
 *
 * Continuation comes first: tau falls with each step, which solves a problem with exact recovery.
 * On any other it ends where the cap on T, lambda tau, is half the mean of |D - L|. From there the
 * gap is estimated in two parts,
 *     primal = g(D - L) + g*(Y) - <Y, D - L>,   which grows with tau, and
 *     dual   = c |X + T - L| / |T|,             which falls with tau,
 * and every few steps tau is multiplied by sqrt(dual / primal). The dual part is what it costs to
 * make Y feasible. Its factor c is a guess until a proof has measured it. */
#ifndef FALC_METHODS_PANELS_CONTROL_H
#define FALC_METHODS_PANELS_CONTROL_H

#include "methods/panels/stepper.h"
#include "methods/zeros.h"

/* What a step tells of its result, in the stepper's units. Nothing is proved by it. */
typedef struct {
    double nuclear, loss;  /* |L|_* and g(D - L) */
    Index strong;          /* the singular values of L that are far above tau */
    double weak_objective; /* the objective without those, and with a ball's radius |Y| */
    double primal_gap;
    double residual;          /* the root mean square of X + T - L */
    double relative_residual; /* over that of T */
    double l_size, t_size;    /* the root mean squares of L and T */
    double mean_misfit;       /* of |D - L|, where large ones count as a few caps */
    double miss;              /* |D - L|_F over the entries where T is inside its cap */
    bool has_outliers;
    bool may_have_zeros; /* the fit is exact, and split_is_sparse */
    bool is_sparse;      /* split_is_sparse under any fit, and few entries are missing */
} Estimates;

typedef struct {
    Estimates now;
    StepPlan plan; /* the next */
    Index steps, proofs;
    Index next_balance, next_proof; /* the earliest steps for those */
    bool in_continuation;
    bool is_growing;      /* L is still on its way to data that lie far out */
    double largest_l;     /* l_size, at any balancing so far */
    double last_residual; /* of the step before */
    RateMonitor misses;
    double miss_share;  /* of the allowed miss, at which S is expected to have its zeros */
    double dual_factor; /* c, as the last proof measured it */
    double strictness;  /* by what factor that proof allowed less of a gap than was foreseen */
    double best_gap;    /* objective - bound, the least that was proved */
} Control;

Control control_create(const Stepper *stepper);

/* Takes in a step's sums, and plans the next step. */
void control_observe(Control *control, const Stepper *stepper, const double *sums);

void control_learn(Control *control, const Stepper *stepper, const Certificate *proved);

/* The objective - bound at which a point like the present one would just meet the aim. */
double control_allowed_gap(const Control *control, const Stepper *stepper);

/* Whether a proof should wait until S has exact zeros. */
bool control_awaits_zeros(const Control *control);

/* After a point whose S kept entries of L's error, as those were too large by this factor. */
void control_ask_smaller_miss(Control *control, const Stepper *stepper, double factor);

bool control_wants_proof(const Control *control, const Stepper *stepper);

/* Whether the steps have met the rounding errors of their precision, or near its range. */
bool control_at_rounding(const Control *control, const Stepper *stepper);

/* The estimates as a certificate without a bound. */
Certificate control_figures(const Control *control, const Stepper *stepper);

#endif
