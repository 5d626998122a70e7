#include "proof/terms/probe.h"

#include "linalg/vector.h"
#include "proof/tolerances.h"

/* Only for the variables in use, so that the cost does not grow with the others. */
static void take_storage(const Expr *expr, Arena *arena, double **x) {
    if (expr->kind == EXPR_VARIABLE && !x[expr->variable])
        x[expr->variable] = arena_doubles(arena, shape_doubles(expr->shape));
    for (Index k = 0; k < expr->input_count; k++)
        take_storage(expr->inputs[k], arena, x);
}

bool probe_create(TermEvaluator *p, const Point *point, const Atom *atom, Arena *arena,
                  Probe *probe) {
    const Form *form = p->form;
    *probe = (Probe){form, point, atom, ARENA_NEW(arena, double *, form->variable_count),
                     arena_doubles(arena, atom->size)};
    if (arena->exhausted || (!atom->offset && !scales_measure(form, &p->scales)))
        return false;
    take_storage(atom->term->of, arena, probe->x);
    probe->least_entry = atom->offset ? 0 : PROBE_LEAST_SHARE * p->scales.typical;
    return !arena->exhausted;
}

/* A variable that is held as factors is selected from, and counts as 0. */
static const double *take(Probe *probe, bool evenly) {
    for (Index j = 0; j < probe->form->variable_count; j++) {
        const double *values = probe->point->variables[j].dense.values;
        Index size = probe->x[j] && values ? probe->form->variables[j].size : 0;
        double even = evenly ? fmax(vector_norm(size, values), probe->least_entry) : 0;
        even /= sqrt((double)size);
        for (Index k = 0; k < size; k++) {
            double factor = sqrt(3) * (2 * random_uniform(&probe->random) - 1); /* of variance 1 */
            probe->x[j][k] = factor * (evenly ? even : values[k]);
        }
    }
    linear_map_apply(probe->atom->map, probe->x, probe->image);
    return probe->image;
}

const double *probe_as_it_is(Probe *probe) {
    return take(probe, false);
}

const double *probe_evenly(Probe *probe) {
    return take(probe, true);
}
