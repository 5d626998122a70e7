#include "proof/prover.h"

/* A point goes to the first that takes it. */
static const Evaluator *const EVALUATORS[] = {&EVALUATOR_HANKEL, &EVALUATOR_PANELS,
                                              &EVALUATOR_TERMS};

struct Prover {
    const Settings *settings;
    Form form;
    FunctionContext context;
    void *states[COUNT_OF(EVALUATORS)];
    NaturalSizes sizes; /* of the evaluator that was last asked for */
};

Prover *prover_create(const Model *model, const Settings *settings, double deadline, Arena *arena) {
    Prover *p = ARENA_NEW(arena, Prover, 1);
    if (!p)
        return NULL;
    p->settings = settings;
    p->context = (FunctionContext){.workspace = {.arena = arena, .deadline = deadline},
                                   .accuracy = settings->tol / 100,
                                   .plain = true,
                                   .seed = ~settings->seed};
    return form_analyse(model, arena, &p->form) ? p : NULL;
}

void prover_take_hints(Prover *p, const Form *hints) {
    p->context.plain = false;
    if (!hints || !hints->context || !prover_evaluator(p, &EVALUATOR_TERMS))
        return;
    p->context.accuracy = hints->context->accuracy;
    for (Index i = 0; i < p->form.atom_count; i++)
        function_take_hint(p->form.atoms[i].f, hints->atoms[i].f);
}

void *prover_evaluator(Prover *p, const Evaluator *evaluator) {
    Index k = 0;
    while (k + 1 < COUNT_OF(EVALUATORS) && EVALUATORS[k] != evaluator)
        k++;
    if (!p->states[k])
        p->states[k] = evaluator->create(&p->form, &p->context, p->settings);
    p->sizes = (NaturalSizes){p->states[k], evaluator->natural_term, evaluator->natural_objective};
    return p->states[k];
}

static const Evaluator *evaluator_for(const Form *form, const Point *point) {
    Index k = 0;
    while (k + 1 < COUNT_OF(EVALUATORS) && !EVALUATORS[k]->takes(form, point))
        k++;
    return EVALUATORS[k];
}

bool prover_certify(Prover *p, const Point *point, Certificate *c) {
    const Evaluator *evaluator = evaluator_for(&p->form, point);
    void *state = prover_evaluator(p, evaluator);
    Evidence evidence;
    Breakdown parts;
    *c = NO_CERTIFICATE;
    if (!state || !evaluator->evaluate(state, point, &evidence))
        return false;
    Certificate found = judge_sums(&evidence, &p->sizes, p->settings->tol);
    bool is_feasible = found.infeasibility <= p->settings->feas_tol;
    if ((is_feasible || evaluator->always_breaks_down) && isfinite(found.objective)) {
        if (!evaluator->break_down(state, point, &found, &parts))
            return false;
        found.resolution = judge_parts(&parts, &p->sizes, p->settings->tol);
    }
    if (p->context.workspace.arena->exhausted)
        return false;
    *c = found;
    return true;
}

Certificate prover_pair(Prover *p, Certificate primal, const Certificate *dual) {
    return judge_pair(primal, dual, &p->sizes, p->settings->tol);
}

double prover_gap(Prover *p, double objective, double bound) {
    if (!p->sizes.context && !prover_evaluator(p, &EVALUATOR_TERMS))
        return NAN;
    return judge_gap(objective, bound, &p->sizes, p->settings->tol);
}
