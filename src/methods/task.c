#include "methods/task.h"

#include "base/machine.h"
#include "proof/terms/evaluator.h"

static const double DENSE_COPIES = 10; /* of the variables, or of the largest term */

bool task_compile(Task *task) {
    return task->form->context || form_compile(&task->given.form, &task->context);
}

bool task_presolve(Task *task) {
    Lowering lowering = {.arena = task->arena, .series = task->series, .prover = task->prover};
    if (!task->presolved && task_compile(task))
        task->presolved = presolve(&task->given, FOR_EVERY_METHOD, &lowering);
    return task->presolved != NULL;
}

const Scales *task_scales(Task *task) {
    TermEvaluator *terms = prover_evaluator(task->prover, &EVALUATOR_TERMS);
    return terms && scales_measure(terms->form, &terms->scales) ? &terms->scales : NULL;
}

double task_infeasibility(Task *task, const Point *point) {
    TermEvaluator *terms = prover_evaluator(task->prover, &EVALUATOR_TERMS);
    return terms ? terms_infeasibility(terms, point) : NAN;
}

bool task_can_be_dense(const Task *task) {
    const Form *form = task->form;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        if (a->term->minus && a->term->minus->lazy)
            return false;
    Index size = index_max(form_start_of(form, form->variable_count), form_largest_atom(form));
    return machine_can_hold(DENSE_COPIES * sizeof(double) * (double)size, "", &(Error){0});
}
