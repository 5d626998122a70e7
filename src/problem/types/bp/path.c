/* The lasso's path: where it begins, and its folds. A fold selects its rows from the one fitted
 * expression, so A is never copied. */
#include "linalg/entry.h"
#include "linalg/scalar.h"
#include "linalg/vector.h"
#include "model/linear_map.h"
#include "problem/path/origin.h"
#include "problem/types/bp/deviations.h"
#include "problem/types/bp/regression.h"

/* Of the fit by the entries that have no weight. The first penalty has half as many digits. */
static const double FREE_FIT_TOLERANCE = 1e-12;
enum { FREE_FIT_STEPS = 2000 };

/* Beside the pulls that signs forbid. Less is rounding, as of a constant column by an intercept. */
static const double LEAST_PULL = 1e-13;

static void evaluate(const LinearMap *map, const Model *model, const Point *point, double *out) {
    double *variables[MAX_PATH_VARIABLES] = {0};
    for (Index j = 0; j < model->variable_count; j++)
        variables[j] = point->variables[j].dense.values;
    linear_map_apply(map, variables, out);
}

static double scale_at(const Regression *regression, Index j) {
    return regression->scales ? matrix_entry(regression->scales, j) : 1;
}

/* The problem without its norm and its ridge, and with every weighted entry held at 0. */
static bool build_free_model(const Problem *problem, OperatorArgs weighted, Arena *arena,
                             Model *model) {
    const Regression *regression = problem->details->state;
    const Model *full = &problem->model;
    *model = (Model){.variables = full->variables, .variable_count = full->variable_count};
    Term sign = {{.kind = &SET_NONNEGATIVE}, regression->x, NULL};
    Term held = {{.kind = &SET_ZERO}, expr_apply(&OP_SELECT, weighted, regression->x, arena), NULL};
    return model_add_term(model, full->terms[problem->details->residual_term], arena) &&
           (weighted.count == 0 || model_add_term(model, held, arena)) &&
           (!regression->is_nonnegative || model_add_term(model, sign, arena));
}

static bool fit_free_entries(Course *course, OperatorArgs weighted, Arena *arena, Point *point) {
    const Problem *problem = course->problem;
    const Regression *regression = problem->details->state;
    Settings settings = problem->settings;
    settings.tol = settings.feas_tol = FREE_FIT_TOLERANCE;
    settings.max_iter = FREE_FIT_STEPS;
    settings.schedule = SCHEDULE_AUTO;
    Model model;
    Solution fit;
    Matrix *residual = &point->duals[problem->details->residual_term];
    const LinearMap *map = linear_map_create(regression->fitted, arena);
    double *fitted = arena_doubles(arena, matrix_doubles(residual));
    if (!map || !fitted || !build_free_model(problem, weighted, arena, &model) ||
        !course_solve_in(course, NULL, &model, &settings, NULL, arena, &fit))
        return false;
    point->variables = fit.point.variables;
    for (Index k = 0; k < weighted.count; k++)
        scalar_put(shape_parts(regression->x->shape), 0, point->variables[0].dense.values,
                   weighted.positions[k]);
    evaluate(map, &model, point, fitted);
    vector_combine(matrix_doubles(residual), 1, residual->values, 1, fitted, residual->values);
    return true;
}

/* A real intercept leaves the imaginary part alone. */
static void fit_intercept(Matrix *residual, const Matrix *intercept) {
    Index stride = shape_parts(residual->shape);
    for (Index part = 0; part < shape_parts(intercept->shape); part++) {
        double *values = residual->values + part, first = values[0], mean = 0;
        for (Index k = 0; k < residual->count; k++)
            mean += values[k * stride] - first;
        mean = first + mean / (double)residual->count;
        for (Index k = 0; k < residual->count; k++)
            values[k * stride] -= mean;
        intercept->values[part] = -mean;
    }
}

/* Fits what the penalty does not act on. */
static bool fit_free_part(Course *course, Arena *arena, Point *point) {
    const Details *details = course->problem->details;
    const Regression *regression = details->state;
    Index size = shape_size(regression->x->shape), count = 0;
    Index *weighted = ARENA_NEW(arena, Index, size);
    if (!weighted)
        return false;
    for (Index j = 0; j < size; j++)
        if (scale_at(regression, j) > 0)
            weighted[count++] = j;
    if (count < size)
        return fit_free_entries(course, (OperatorArgs){.positions = weighted, .count = count},
                                arena, point);
    if (regression->has_intercept)
        fit_intercept(&point->duals[details->residual_term], &point->variables[1].dense);
    return true;
}

static bool find_origin(Course *course, Arena *arena, Origin *origin) {
    const Problem *problem = course->problem;
    const Regression *regression = problem->details->state;
    FunctionContext *context = ARENA_NEW(arena, FunctionContext, 1);
    if (!context || !origin_create_point(problem, arena, &origin->point) ||
        !fit_free_part(course, arena, &origin->point))
        return false;
    context->workspace.arena = arena;
    double **gradient = origin_gradient(problem, &origin->point, arena);
    const Function *norm =
        function_create(problem->model.terms[0].function, regression->x->shape, context);
    if (!gradient || !norm)
        return false;
    double *pull = gradient[0];
    for (Index j = 0; j < norm->size; j++) {
        double scale = scale_at(regression, j / shape_parts(norm->shape));
        pull[j] = scale == 0 ? 0 : pull[j] / scale;
    }
    double either_way = norm->spec.kind->dual_norm(norm, pull);
    for (Index j = 0; regression->is_nonnegative && j < norm->size; j++)
        pull[j] = pull[j] > 0 ? 0 : pull[j];
    origin->penalty = norm->spec.kind->dual_norm(norm, pull);
    if (origin->penalty < LEAST_PULL * either_way)
        origin->penalty = 0;
    return true;
}

/* What the folds share. */
typedef struct {
    const LinearMap *map; /* of the fitted expression */
    const double *b;
    double *fitted;
    const double *deviations; /* columns x folds, if A is standardised */
} Shared;

static Shared *share(const Regression *regression, const Folds *folds, Arena *arena) {
    Shared *shared = ARENA_NEW(arena, Shared, 1);
    if (!shared)
        return NULL;
    *shared = (Shared){.map = linear_map_create(regression->fitted, arena),
                       .b = matrix_entries(regression->b, folds->samples, arena),
                       .fitted = arena_doubles(arena, shape_doubles(regression->fitted->shape))};
    if (regression->is_standardized)
        shared->deviations = deviations_without_folds(regression->a, folds, arena);
    return arena->exhausted ? NULL : shared;
}

static bool add_training_residual(const Problem *problem, Index fold, const double *all_b,
                                  Model *model, Arena *arena) {
    const Folds *folds = &problem->details->path->folds;
    Index count = folds->samples - folds->sizes[fold];
    Index *rows = ARENA_NEW(arena, Index, count);
    Matrix *b = ARENA_NEW(arena, Matrix, 1);
    Term term = problem->model.terms[problem->details->residual_term];
    if (!rows || !b || !matrix_create(shape_resized(term.of->shape, count, 1), arena, b))
        return false;
    for (Index i = 0, k = 0; i < folds->samples; i++)
        if (folds->of_sample[i] != fold) {
            rows[k] = i;
            entry_copy(shape_parts(b->shape), all_b, i, b->values, k++);
        }
    term.of =
        expr_apply(&OP_SELECT, (OperatorArgs){.positions = rows, .count = count}, term.of, arena);
    term.minus = b;
    return model_add_term(model, term, arena);
}

static bool train(const Problem *problem, Index fold, Arena *arena, PathFit *fit) {
    const Regression *regression = problem->details->state;
    const Path *path = problem->details->path;
    const Shared *shared = fit->held_out =
        fold == 0 ? share(regression, &path->folds, arena) : path->fits[0].held_out;
    if (!shared)
        return false;
    const Matrix *scales = regression->scales;
    if (shared->deviations &&
        !(scales = regression_scales(regression, shared->deviations + fold * scales->count, arena)))
        return false;
    double part = folds_training_share(&path->folds, fold);
    fit->model = (Model){.variables = problem->model.variables,
                         .variable_count = problem->model.variable_count};
    return regression_add_objective(regression, scales, part, part * regression->ridge, &fit->model,
                                    arena) &&
           add_training_residual(problem, fold, shared->b, &fit->model, arena);
}

static double score(const Problem *problem, const PathFit *fit) {
    const Path *path = problem->details->path;
    const Shared *shared = fit->held_out;
    Index fold = fit - path->fits;
    double squares = 0;
    evaluate(shared->map, &fit->model, &fit->latest.point, shared->fitted);
    Index parts = shape_parts(((const Regression *)problem->details->state)->b->shape);
    for (Index i = 0; i < path->folds.samples * parts; i++)
        if (path->folds.of_sample[i / parts] == fold)
            squares += (shared->fitted[i] - shared->b[i]) * (shared->fitted[i] - shared->b[i]);
    return squares;
}

const PathKind PATH_OF_REGRESSION = {
    .default_count = 100, .find_origin = find_origin, .train = train, .score = score};
