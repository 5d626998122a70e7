/* A form without data looks the same at every scale, so its optimum is 0 if it has one. Steps only
 * approach that point, and no relative gap closes on the way. */
#include "engine/finish/finisher.h"

static bool is_homogeneous(const Atom *a) {
    const FunctionSpec *f = &a->function;
    return a->dropped || !(a->term->minus || f->lower || f->upper || f->radius > 0);
}

/* Without a linear term, zero multipliers prove it at the first step. */
static bool suits(const Form *form) {
    bool homogeneous = form->has_linear;
    for (Index i = 0; i < form->atom_count; i++)
        homogeneous &= is_homogeneous(&form->atoms[i]);
    return homogeneous;
}

static double cost(Attempt *attempt) {
    enum { STEPS = 10 };
    return attempt->state ? STEPS * attempt->step_cost : INFINITY;
}

static bool run(Attempt *attempt) {
    double **y = ARENA_NEW(attempt->scratch, double *, attempt->form->atom_count);
    const Point *point = attempt_point(attempt);
    for (Index i = 0; y && i < attempt->form->atom_count; i++)
        y[i] = point->duals[i].values;
    return y && attempt_offer(attempt, NULL, y);
}

const FinisherKind FINISH_HOMOGENEOUS = {
    .description = "the point 0, as there are no data", .suits = suits, .cost = cost, .run = run};
