#include "problem/outputs.h"

#include "fit/low_rank/value.h"
#include "linalg/lazy.h"
#include "problem/driver.h"
#include "problem/dual_factors.h"
#include "problem/factor_outputs.h"

#include <string.h>

const Matrix *outputs_find(const Outputs *outputs, const char *name) {
    for (Index k = 0; k < outputs->count; k++)
        if (strcmp(outputs->items[k].name, name) == 0)
            return &outputs->items[k].matrix;
    return NULL;
}

static bool make_room(const Model *model, Arena *arena, Outputs *outputs) {
    enum { DUAL_FACTORS = 3 };
    Index room = 2 * model->variable_count + model->term_count + DUAL_FACTORS + MAX_EXTRA_OUTPUTS;
    *outputs = (Outputs){ARENA_NEW(arena, NamedMatrix, room), 0};
    return outputs->items != NULL;
}

bool outputs_foresee(const Problem *problem, Arena *arena, Outputs *outputs) {
    const Model *model = &problem->model;
    const Details *details = problem->details;
    if (!make_room(model, arena, outputs))
        return false;
    for (Index j = details->factors_only; j < model->variable_count; j++)
        outputs_promise(outputs, model->variables[j].name, model->variables[j].shape);
    if (details->factor_names.u)
        factor_outputs_add(details->factor_names, &(Factors){.shape = model->variables[0].shape},
                           outputs);
    if (details->type->extras)
        details->type->extras->foresee(problem, outputs);
    if (driver_extras(details))
        driver_extras(details)->foresee(problem, outputs);
    /* The engine keeps no dual for the nuclear norm of a variable that it never forms. */
    for (Index i = 0; i < model->term_count; i++)
        if (i == dual_factors_term(model))
            dual_factors_promise(problem, i, problem->explanation.factored_dual, arena, outputs);
        else if (!problem->explanation.factored || model->terms[i].of->kind != EXPR_VARIABLE)
            outputs_promise(outputs, details->dual_names[i], model->terms[i].of->shape);
    outputs_promise(outputs, LAMBDA_NAME, (Shape){1, 1});
    return !arena->exhausted;
}

static bool add_variable(const char *name, const Value *value, Arena *arena, Outputs *outputs) {
    Matrix dense = value->dense;
    if (!matrix_exists(&dense) && !factors_expand(&value->factors, arena, &dense))
        return false;
    outputs_add(outputs, name, dense);
    return true;
}

static bool add_factors(FactorNames names, const Value *value, Arena *arena, Outputs *outputs) {
    Factors factors;
    if (!value_to_factors(value, arena, &factors))
        return false;
    factor_outputs_add(names, &factors, outputs);
    return true;
}

static bool add_duals(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    for (Index i = 0; i < problem->model.term_count; i++)
        if (matrix_exists(&point->duals[i]))
            outputs_add(outputs, problem->details->dual_names[i], point->duals[i]);
        else if (point->dual_factors && point->dual_factors[i].sigma)
            factor_outputs_add(dual_factors_names(problem, i, arena), &point->dual_factors[i],
                               outputs);
    Matrix lambda;
    if (arena->exhausted || !matrix_create((Shape){1, 1}, arena, &lambda))
        return false;
    lambda.values[0] = point->lambda;
    outputs_add(outputs, LAMBDA_NAME, lambda);
    return true;
}

/* ray_x, unless that is too long for a .mat or names a variable. None of those starts with dual. */
const char *outputs_ray_name(const Model *model, Index j, Arena *arena) {
    enum { LONGEST_MATLAB_NAME = 63 };
    const char *name = arena_format(arena, "ray_%s", model->variables[j].name);
    for (Index k = 0; name && k < model->variable_count; k++)
        if (strcmp(model->variables[k].name, name) == 0 || strlen(name) > LONGEST_MATLAB_NAME)
            return arena_format(arena, "dual_ray_%" PRI_INDEX, j + 1);
    return name;
}

static bool add_ray(const Model *model, const Matrix *ray, Arena *arena, Outputs *outputs) {
    for (Index j = 0; j < model->variable_count; j++)
        outputs_add(outputs, outputs_ray_name(model, j, arena), ray[j]);
    return !arena->exhausted;
}

bool outputs_create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    const Model *model = &problem->model;
    const Details *details = problem->details;
    const Extras *extras = details->type->extras, *more = driver_extras(details);
    if (!make_room(model, arena, outputs))
        return false;
    for (Index j = details->factors_only; j < model->variable_count; j++)
        if (!add_variable(model->variables[j].name, &point->variables[j], arena, outputs))
            return false;
    return (!details->factor_names.u ||
            add_factors(details->factor_names, &point->variables[0], arena, outputs)) &&
           (!extras || extras->create(problem, point, arena, outputs)) &&
           (!more || more->create(problem, point, arena, outputs)) &&
           (!point->ray || add_ray(model, point->ray, arena, outputs)) &&
           add_duals(problem, point, arena, outputs);
}
