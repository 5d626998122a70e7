#include "methods/hankel/fit.h"

#include "linalg/vector.h"
#include "model/form_point.h"

/* Of a matrix; a thin one may have more, as its decomposition is cheap. */
static const double MOST_FORMED = 1e7, MOST_FORMED_THIN = 1e8;

bool hankel_can_be_formed(const HankelGraph *graph) {
    Shape shape = hankel_shape(graph->layout);
    return (double)shape_size(shape) <=
           (shape_short_side(shape) <= THIN_SIDE ? MOST_FORMED_THIN : MOST_FORMED);
}

bool hankel_fit_create(Task *task, HankelFit *fit) {
    Arena *arena = task->arena;
    hankel_graph_of(task->form, &fit->graph);
    HankelLayout layout = fit->graph.layout;
    if (!hankel_graph_fit_alone(&fit->graph, task->form, arena, &fit->form) ||
        !form_compile(&fit->form, &task->context))
        return false;
    const Atom *f = fit->form.atoms;
    fit->size = hankel_sequence_doubles(layout);
    fit->counts = arena_doubles(arena, fit->size);
    fit->x = arena_doubles(arena, fit->size);
    fit->steps = arena_doubles(arena, f->size);
    fit->residual = arena_doubles(arena, f->size);
    if (arena->exhausted || !point_create(task->form, arena, &fit->point))
        return false;
    fit->point.variables[0].dense = matrix_view(task->form->model->variables[0].shape, fit->x);
    for (Index i = 0; i < fit->size; i++)
        fit->counts[i] = (double)hankel_count(layout, i / shape_doubles(layout.block));
    for (Index i = 0; i < f->size; i++)
        fit->steps[i] = 1 / fit->counts[selection_position(f->selection, i)];
    if (task->start && task->start->variables[0].dense.values)
        vector_copy(fit->size, task->start->variables[0].dense.values, fit->x);
    else
        atom_scatter(f, fit->residual, fit->x);
    return true;
}

void hankel_fit_prox(HankelFit *fit, const double *argument, double threshold) {
    const Atom *f = fit->form.atoms;
    vector_copy(fit->size, argument, fit->x);
    atom_gather(f, argument, fit->residual);
    function_prox(f->f, fit->residual, (Step){threshold / fit->graph.weight, fit->steps},
                  fit->residual);
    atom_scatter(f, fit->residual, fit->x);
}

double hankel_fit_value(const HankelFit *fit) {
    const Atom *f = fit->form.atoms;
    return atom_is_constraint(f) ? 0 : function_value(f->f, fit->residual);
}

double hankel_fit_distance(const HankelFit *fit, const double *a, const double *b) {
    double squares = 0;
#pragma omp simd reduction(+ : squares)
    for (Index i = 0; i < fit->size; i++)
        squares += fit->counts[i] * (a[i] - b[i]) * (a[i] - b[i]);
    return sqrt(squares);
}

/* H(x) - Z is spread over all the directions of the short side, and so adds up to the root of that
 * times its Frobenius norm to the objective. Mending the imbalance raises the spectral norm of Y,
 * in whose leading directions it is spread. */
GapParts hankel_fit_report(const HankelFit *fit, const HankelStep *step, StepReport *report) {
    double weight = fit->graph.weight;
    double side = (double)shape_short_side(hankel_shape(fit->graph.layout));
    double objective = weight * step->nuclear + hankel_fit_value(fit);
    GapParts gap = {relative(weight * sqrt(side) * step->apart, objective),
                    step->imbalance / step->threshold / sqrt((double)step->rank + 1)};
    report->rank = step->rank;
    report->lambda = step->threshold / weight;
    report->figures = certificate_estimate(objective, 0, fmin(gap.primal + gap.dual, 1));
    return gap;
}
