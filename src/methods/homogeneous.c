/* A form without data looks the same at every scale, so its optimum is 0 if it has one. Steps only
 * approach that point, and no relative gap closes on the way. */
#include "methods/method.h"
#include "model/form_point.h"

static bool is_homogeneous(const Atom *a) {
    const FunctionSpec *f = &a->function;
    return a->dropped || !(a->term->minus || f->lower || f->upper || f->radius > 0);
}

/* Without a linear term, zero multipliers prove it at the first step. */
static bool suits(const Form *form, const Settings *settings) {
    (void)settings;
    bool homogeneous = form->has_linear;
    for (Index i = 0; i < form->atom_count; i++)
        homogeneous &= is_homogeneous(&form->atoms[i]);
    return homogeneous;
}

static void *start(Task *task) {
    return task;
}

static double cost(void *self, double budget) {
    enum { STEPS = 10 };
    (void)budget;
    return STEPS * form_step_cost(((const Task *)self)->form);
}

static StepOutcome advance(void *self, StepReport *report) {
    (void)self;
    report->counts.iterations = 0;
    return STALLED;
}

/* With the multipliers that the steps have reached. */
static bool propose(void *self, Proposal *proposal) {
    const Task *task = self;
    Point zero = {ARENA_NEW(task->arena, Value, task->form->variable_count), task->position->duals};
    return zero.variables && point_complete(task->form, &zero, true, task->arena, &proposal->point);
}

const Method FINISHER_HOMOGENEOUS = {.name = "homogeneous",
                                     .description = "the point 0, as there are no data",
                                     .suits = suits,
                                     .start = start,
                                     .advance = advance,
                                     .propose = propose,
                                     .cost = cost};
