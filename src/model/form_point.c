#include "model/form_point.h"

#include "linalg/vector.h"

#include <math.h>

bool point_create(const Form *form, Arena *arena, Point *point) {
    *point = (Point){.variables = ARENA_NEW(arena, Value, form->variable_count),
                     .duals = ARENA_NEW(arena, Matrix, form->atom_count)};
    return point->variables && point->duals;
}

bool point_add_duals(const Form *form, Arena *arena, Point *point) {
    for (Index i = 0; i < form->atom_count; i++)
        if (atom_keeps_dual(&form->atoms[i]) && !point->duals[i].values &&
            !matrix_create(form->atoms[i].term->of->shape, arena, &point->duals[i]))
            return false;
    return true;
}

static bool complete_value(Shape shape, bool dense, Arena *arena, Value *value) {
    if (value->dense.values)
        return true;
    if (!value->factors.sigma)
        return dense ? matrix_create(shape, arena, &value->dense)
                     : factors_create(shape, 0, arena, &value->factors);
    return !dense || factors_expand(&value->factors, arena, &value->dense);
}

bool point_complete(const Form *form, const Point *given, bool dense, Arena *arena, Point *point) {
    if (!point_create(form, arena, point) || !point_add_duals(form, arena, point))
        return false;
    for (Index j = 0; j < form->variable_count; j++) {
        point->variables[j] = given ? given->variables[j] : (Value){0};
        if (!complete_value(form->model->variables[j].shape, dense, arena, &point->variables[j]))
            return false;
    }
    for (Index i = 0; given && i < form->atom_count; i++)
        if (point->duals[i].values && given->duals[i].values)
            vector_copy(form->atoms[i].size, given->duals[i].values, point->duals[i].values);
    point->lambda = given ? given->lambda : 0;
    return true;
}

bool point_imply_duals(const Form *form, Arena *arena, Point *point) {
    Packed pull;
    if (!packed_create(form, arena, &pull))
        return false;
    for (Index i = 0; i < form->atom_count; i++) {
        const Atom *a = &form->atoms[i];
        const double *y = atom_is_linear(a)    ? atom_slope(a, arena)
                          : atom_keeps_dual(a) ? point->duals[i].values
                                               : NULL;
        if (y)
            linear_map_add_adjoint(a->map, y, pull.of);
    }
    for (Index j = 0; j < form->variable_count; j++) {
        const Atom *own = form_own(form, j);
        if (!own || own->dropped)
            continue;
        Matrix *y = &point->duals[form->variables[j].own];
        if (!matrix_create(own->term->of->shape, arena, y))
            return false;
        for (Index k = 0; k < own->size; k++) {
            double d = selection_coefficient(own->selection, k);
            y->values[k] = d != 0 ? -pull.of[j][selection_position(own->selection, k)] / d : 0;
        }
    }
    arena_release(arena, pull.all);
    return !arena->exhausted;
}

bool point_has_dual_factors(const Form *form, const Point *point) {
    bool found = false;
    for (Index i = 0; point->dual_factors && i < form->atom_count; i++)
        found |= point->dual_factors[i].sigma != NULL;
    return found;
}

bool point_keeps_dual(const Form *form, const Point *point, Index atom) {
    return atom_keeps_dual(&form->atoms[atom]) || point_has_dual_factors(form, point);
}

double point_norm(const Form *form, const Point *point) {
    double norm = 0;
    for (const Value *v = point->variables; v < point->variables + form->variable_count; v++)
        norm = hypot(norm, v->dense.values ? vector_norm(matrix_doubles(&v->dense), v->dense.values)
                                           : vector_norm(v->factors.rank, v->factors.sigma));
    return norm;
}

double *const *point_views(const Form *form, const Point *point, double **views) {
    for (Index j = 0; j < form->variable_count; j++)
        views[j] = point->variables[j].dense.values;
    return views;
}

/* The own atom does. So does a norm whose zeros are the point of the problem, where a cone has
 * taken the prox from it, as in sparse PCA. */
static bool decides_variable(const Form *form, const Atom *a) {
    const Atom *own = a->chain.injective ? form_own(form, a->chain.variable) : NULL;
    return own == a || (own && traits_sparsify(a->traits) && atom_is_constraint(own));
}

void point_snap(const Form *form, Index atom, const double *dual, double penalty, double **storage,
                Point *point) {
    const Atom *a = &form->atoms[atom];
    if (!decides_variable(form, a))
        return;
    Arena *arena = form->context->workspace.arena;
    Index j = a->chain.variable, size = form->variables[j].size;
    if (!storage[j])
        storage[j] = arena_doubles(arena, size);
    double *t = arena_doubles(arena, a->size), *x = storage[j];
    if (!t || !x)
        return;
    vector_copy(size, point->variables[j].dense.values, x);
    atom_gather(a, x, t);
    vector_combine(a->size, 1, t, penalty, dual, t);
    function_prox(a->f, t, (Step){penalty, NULL}, t);
    atom_scatter(a, t, x);
    for (Index k = 0; form->variables[j].sign != NONE && k < size; k++)
        x[k] = greater(x[k], 0);
    point->variables[j].dense.values = x;
    arena_release(arena, t);
}
