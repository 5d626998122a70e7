/* The part of the method seam that all schedules on a State have in common. A method's own struct
 * begins with a Stepping, so that these serve as its hooks. */
#ifndef FALC_METHODS_FALC_STEPPING_H
#define FALC_METHODS_FALC_STEPPING_H

#include "methods/falc/state.h"
#include "methods/method.h"
#include "methods/zeros.h"

typedef struct {
    Task *task;
    State state;
    Residuals residuals; /* of the last step */
    bool is_splitting;   /* its steps do not improve steadily, so it is checked at intervals too */
    RateMonitor misses;  /* the primal residuals of those steps */
    double gap_per_residual; /* as the last check showed */
    double lagrangian;       /* at the point that was last proposed */
    double dual_lag; /* by what factor the bound, rather than the point, keeps the gap open */
} Stepping;

/* Steps do not bring a relative residual under this. */
#define RESIDUAL_ROUNDING 1e-14

static inline Stepping stepping_create(Task *task) {
    return (Stepping){.task = task, .gap_per_residual = 1, .dual_lag = 1};
}

/* Reports the step that gave these residuals. */
StepOutcome stepping_report(Stepping *stepping, Residuals residuals, StepReport *report);

/* As a point of the user's model. A constraint may be missed by `allowed_miss`, as in postsolve. */
Point stepping_point(Stepping *stepping, double allowed_miss);

bool stepping_propose(void *self, Proposal *proposal);
void stepping_learn(void *self, const Certificate *certificate);
Point stepping_position(void *self);

#endif
