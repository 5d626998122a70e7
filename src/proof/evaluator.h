/* The evaluator seam: how are the sums over a point taken? That depends on how the point is held.
 * An evaluator applies no rule; it reports to the judge. */
#ifndef FALC_PROOF_EVALUATOR_H
#define FALC_PROOF_EVALUATOR_H

#include "model/form.h"
#include "proof/judge.h"

/* Those that return a bool or a pointer are false or NULL on an error. */
typedef struct {
    bool (*takes)(const Form *form, const Point *point); /* NULL if it takes any */
    /* The form is the prover's own. It is not compiled until an evaluator does so, with the
     * context, whose arena is also the one to take memory from. */
    void *(*create)(Form *form, FunctionContext *context, const Settings *settings);
    /* It may change the multipliers, to make them feasible. */
    bool (*evaluate)(void *self, const Point *point, Evidence *evidence);
    /* For the point that has just been evaluated, and has this certificate so far. */
    bool (*break_down)(void *self, const Point *point, const Certificate *certificate,
                       Breakdown *parts);
    /* As in NaturalSizes. */
    double (*natural_term)(void *self, Index i);
    double (*natural_objective)(void *self);
    bool always_breaks_down; /* a point that is not feasible too, as that costs little */
} Evaluator;

extern const Evaluator EVALUATOR_TERMS, EVALUATOR_PANELS, EVALUATOR_HANKEL;

#endif
