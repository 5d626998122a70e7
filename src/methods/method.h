/* The method seam. A method only advances and proposes. The engine's loop decides when it runs,
 * when a proposal is worth proving and when the solve ends, and only the judge grants a status. */
#ifndef FALC_METHODS_METHOD_H
#define FALC_METHODS_METHOD_H

#include "linalg/augmented/augmented.h"
#include "methods/counts.h"
#include "methods/explain.h"
#include "methods/task.h"

typedef enum {
    GOING,
    READY,   /* it has something to propose now */
    STALLED, /* it can get no further, and has a last point to propose */
    BROKEN,  /* the same, but its point is of no use */
    FAILED,  /* an error, which the arena has been told of */
} StepOutcome;

/* What an advance tells the loop. It comes filled in for one step of which nothing is known. */
typedef struct {
    Counts counts; /* the shrinkages of the task's functions are counted for it */
    double work;   /* its multiplications, where finishers are to be paid for with them */

    /* For the log: estimates, without a bound. */
    double lambda;
    Index rank;
    Certificate figures;

    /* For the cadence of checks. */
    double distance;   /* something in proportion to the gap, and about 1 where that is tol */
    Index interval;    /* the least steps between routine checks; 0 for none of those */
    bool wants_notice; /* a check should wait for one more step, which knows of it */
    bool at_rounding;  /* further steps may change nothing */
} StepReport;

/* In the user's variables and terms. It starts zeroed, and each part is optional. The arrays are
 * the method's, and must last until it advances again, or is stopped if it is a finisher. */
typedef struct {
    Point point;           /* with every multiplier that is kept; the proof may change those */
    const Matrix *farkas;  /* multipliers that may show the constraints to be infeasible */
    const Matrix *descent; /* a direction in which the objective may fall for ever from the point */
    struct LassoBatch *batch; /* in place of a point, on a path: those of its next penalties */
    double shortfall; /* without a point: by what factor the method sees that it would fail */
} Proposal;

/* How a method's points are held. */
typedef enum {
    LAYOUT_DENSE,
    LAYOUT_FACTORED,      /* its only variable is never formed */
    LAYOUT_FACTORED_DUAL, /* a multiplier is never formed */
    LAYOUT_LAZY,          /* they follow from the data, and are too large to copy */
} Layout;

/* Hooks that return a bool or a pointer are false or NULL on an error. */
typedef struct {
    const char *name; /* for the summary */
    Layout layout;
    bool (*suits)(const Form *form, const Settings *settings); /* the form is not compiled yet */
    void (*explain)(Explainer *explainer, Reduction *reduction);

    void *(*start)(Task *task); /* returns `self`, from the task's arena */
    /* One step, or a short piece of other work: limits and signals wait for it. */
    StepOutcome (*advance)(void *self, StepReport *report);
    /* After READY or STALLED; and after any advance, for a check or at a limit. */
    bool (*propose)(void *self, Proposal *proposal);

    /* The rest are optional. */
    void (*learn)(void *self, const Certificate *certificate); /* of a point that fell short */
    /* With LAYOUT_LAZY: the point just proposed is the best, and must last as task->answers does.
     */
    void (*keep)(void *self, const Certificate *certificate);
    void (*stop)(void *self); /* gives back memory that its last proposal does not need */
    /* Where it stands, cheaply and with exact zeros. With this, finishers take turns with it. */
    Point (*position)(void *self);

    bool clips;   /* gross outliers are clipped before it sees them */
    bool is_last; /* no other method takes over from it */

    /* A finisher proposes an exact point, and runs once other work has cost about as much. This is
     * what a run would cost now, in multiplications at the speed of a step's products. It may spend
     * a little of the budget to find out, and need not be precise above it. */
    double (*cost)(void *self, double budget);
    /* Its cost and memory from a form that is not compiled; infinite if that is too much. */
    Expense (*foresee)(const Form *form, bool closely);
    const char *description; /* in place of `explain` */
    bool starts_afresh;      /* it takes nothing from task->position */
} Method;

extern const Method METHOD_PAPER, METHOD_PANELS, METHOD_VARIATION, METHOD_LASSO, METHOD_FOURIER,
    METHOD_BILINEAR, METHOD_HANKEL, METHOD_HANKEL_FORMED, METHOD_FALC;

extern const Method FINISHER_HOMOGENEOUS, FINISHER_SUPPORT, FINISHER_BARRIER;

#endif
