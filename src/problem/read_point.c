/* From a result folder back to a point. */
#include "problem/data.h"
#include "problem/dual_factors.h"
#include "problem/factor_outputs.h"
#include "problem/shares.h"
#include "problem/stored.h"
#include "problem/types/type.h"

#include <math.h>
#include <string.h>

static bool check_finite(const char *name, const Matrix *matrix, Error *error) {
    for (Index k = 0; k < matrix_doubles(matrix); k++)
        if (!isfinite(matrix->values[k]))
            return fail_input(error, "%s of %s is NaN or infinite; solve the problem again",
                              data_entry_name(matrix, k / shape_parts(matrix->shape)).text, name);
    return true;
}

/* A result may have thousands of matrices. The code of a name is its matrix's place. */
typedef struct {
    Outputs outputs;
    Dictionary names;
} Catalogue;

static bool catalogue_create(const Outputs *outputs, Arena *arena, Catalogue *stored) {
    *stored = (Catalogue){*outputs, {.pool.arena = arena}};
    for (const NamedMatrix *item = outputs->items; item < outputs->items + outputs->count; item++)
        if (dictionary_add(&stored->names, item->name, strlen(item->name)) == NONE)
            return false;
    return true;
}

static const Matrix *catalogue_find(const Catalogue *stored, const char *name) {
    Index k = dictionary_find(&stored->names, name);
    return k == NONE ? NULL : &stored->outputs.items[k].matrix;
}

/* Leaves *matrix alone if nothing of that name is stored. */
static bool take(const Catalogue *stored, const char *name, Shape shape, Arena *arena,
                 Matrix *matrix) {
    Error *error = arena->error;
    const Matrix *found = catalogue_find(stored, name);
    if (!found)
        return true;
    if (!shapes_agree(found->shape, shape))
        return fail_input(error,
                          "%s is " PRI_SHAPE " there, but " PRI_SHAPE
                          " in this problem; give the result of a problem of the same size",
                          name, SHAPE_SIDES(found->shape), SHAPE_SIDES(shape));
    if (found->shape.is_complex && !shape.is_complex)
        return fail_input(
            error,
            "%s is complex there, but real in this problem; give the result of a real problem",
            name);
    *matrix = matrix_view(shape_resized(found->shape, shape.rows, shape.cols), found->values);
    return check_finite(name, matrix, error) &&
           (!shape.is_complex || matrix_make_complex(matrix, arena));
}

/* Leaves *factors alone unless all three are stored. */
static bool take_factors(FactorNames given, Shape shape, const Outputs *stored, Arena *arena,
                         Factors *factors) {
    const char *names[] = {given.u, given.sigma, given.v};
    for (Index k = 0; k < COUNT_OF(names); k++) {
        const Matrix *found = names[k] ? outputs_find(stored, names[k]) : NULL;
        if (!found)
            return true;
        if (!check_finite(names[k], found, arena->error))
            return false;
    }
    return factor_outputs_take(given, shape, stored, arena, factors);
}

static bool fail_without(const char *variable, Error *error) {
    return fail_input(error,
                      "holds no variable %s; give a result of this problem (of a sweep, one of its "
                      "numbered folders)",
                      variable);
}

static bool take_variables(const Problem *problem, const Catalogue *stored, ReadPurpose purpose,
                           Arena *arena, Value *values) {
    const Model *model = &problem->model;
    const char *absent = NULL;
    Index present = 0;
    for (Index j = 0; j < model->variable_count; j++) {
        const Variable *variable = &model->variables[j];
        if (!take(stored, variable->name, variable->shape, arena, &values[j].dense) ||
            (j == 0 && !take_factors(problem->details->factor_names, variable->shape,
                                     &stored->outputs, arena, &values[j].factors)))
            return false;
        bool factors_serve = purpose == READ_TO_START || problem->details->factors_only;
        if (values[j].dense.values || (values[j].factors.sigma && factors_serve))
            present++;
        else if (!absent)
            absent = variable->name;
    }
    return !absent || (purpose == READ_TO_START && present > 0) ||
           fail_without(absent, arena->error);
}

/* A start does without the dual of a term that has changed size, as under a new mask. */
static bool take_duals(const Problem *problem, const Catalogue *stored, ReadPurpose purpose,
                       Arena *arena, Point *point) {
    for (Index i = 0; i < problem->model.term_count; i++) {
        const char *name = problem->details->dual_names[i];
        const Matrix *found = catalogue_find(stored, name);
        Shape shape = problem->model.terms[i].of->shape;
        if (found && (purpose == READ_TO_VERIFY || shapes_agree(found->shape, shape)) &&
            !take(stored, name, shape, arena, &point->duals[i]))
            return false;
    }
    Matrix lambda = {0};
    if (!take(stored, LAMBDA_NAME, (Shape){1, 1}, arena, &lambda))
        return false;
    point->lambda = lambda.values ? fmax(lambda.values[0], 0) : 0;
    return true;
}

static bool take_dual_factors(const Problem *problem, const Outputs *stored, Arena *arena,
                              Point *point) {
    const Model *model = &problem->model;
    Index i = dual_factors_term(model);
    if (i == NONE || point->duals[i].values)
        return true;
    FactorNames names = dual_factors_names(problem, i, arena);
    point->dual_factors = ARENA_NEW(arena, Factors, model->term_count);
    return !arena->exhausted &&
           take_factors(names, model->terms[i].of->shape, stored, arena, &point->dual_factors[i]);
}

/* Leaves point->ray NULL unless every variable has its part. */
static bool take_ray(const Model *model, const Catalogue *stored, Arena *arena, Point *point) {
    Matrix *ray = ARENA_NEW(arena, Matrix, model->variable_count);
    for (Index j = 0; ray && j < model->variable_count; j++) {
        const char *name = outputs_ray_name(model, j, arena);
        if (!name || !take(stored, name, model->variables[j].shape, arena, &ray[j]))
            return false;
        if (!ray[j].values)
            return true;
    }
    point->ray = ray;
    return ray != NULL;
}

static bool create_point(const Model *model, Arena *arena, Point *point) {
    *point = (Point){.variables = ARENA_NEW(arena, Value, model->variable_count),
                     .duals = ARENA_NEW(arena, Matrix, model->term_count)};
    return point->variables && point->duals;
}

/* Matrices that ranks shared stay in their files. */
static bool open_shares(const Problem *problem, const char *folder, ReadPurpose purpose,
                        Arena *arena, Point *point) {
    return create_point(&problem->model, arena, point) &&
           shares_read_point(problem, folder, purpose, arena, point);
}

static bool is_shared(const Problem *problem) {
    return problem->details->tree->sharing != SHARES_NONE;
}

bool outputs_read(const Problem *problem, const char *folder, Arena *arena, Outputs *stored) {
    const Model *model = &problem->model;
    Point point;
    if (is_shared(problem))
        return open_shares(problem, folder, READ_TO_VERIFY, arena, &point) &&
               outputs_create(problem, &point, arena, stored);
    if (!outputs_foresee(problem, arena, stored))
        return false;
    for (Index j = 0; j < model->variable_count; j++)
        outputs_promise(stored, outputs_ray_name(model, j, arena), model->variables[j].shape);
    /* Another method, or an earlier release, may have held that dual in the other form. */
    if (dual_factors_term(model) != NONE)
        dual_factors_promise(problem, dual_factors_term(model), !problem->explanation.factored_dual,
                             arena, stored);
    if (arena->exhausted || !stored_read(folder, arena, stored))
        return false;
    const char *sigma = problem->details->factor_names.sigma;
    bool has_variable = sigma && outputs_find(stored, sigma);
    for (Index j = 0; !has_variable && j < model->variable_count; j++)
        has_variable = outputs_find(stored, model->variables[j].name);
    return has_variable || fail_without(model->variables[0].name, arena->error) ||
           fail_at(arena->error, "%s", folder);
}

bool outputs_take_point(const Problem *problem, const char *folder, const Outputs *outputs,
                        ReadPurpose purpose, Arena *arena, Point *point) {
    Catalogue stored;
    if (is_shared(problem))
        return open_shares(problem, folder, purpose, arena, point);
    return create_point(&problem->model, arena, point) &&
           catalogue_create(outputs, arena, &stored) &&
           take_variables(problem, &stored, purpose, arena, point->variables) &&
           take_duals(problem, &stored, purpose, arena, point) &&
           (purpose == READ_TO_START || (take_dual_factors(problem, outputs, arena, point) &&
                                         take_ray(&problem->model, &stored, arena, point)));
}

bool outputs_read_point(const Problem *problem, const char *folder, ReadPurpose purpose,
                        Arena *arena, Point *point) {
    Outputs stored = {0};
    if (is_shared(problem))
        return open_shares(problem, folder, purpose, arena, point);
    return outputs_read(problem, folder, arena, &stored) &&
           (outputs_take_point(problem, folder, &stored, purpose, arena, point) ||
            fail_at(arena->error, "%s", folder));
}
