/* A regression's path: where it begins, and its folds. A fold selects its rows from the one fitted
 * expression, so A is never copied for it. */
#include "fit/path/origin.h"
#include "fit/regression/deviations.h"
#include "fit/regression/least_squares.h"
#include "linalg/entry.h"
#include "linalg/vector.h"
#include "model/linear_map.h"

#include <math.h>

/* Under `nonnegative`, a correlation below this share of the largest of either sign is rounding, as
 * is that of a constant column beside an intercept. */
static const double LEAST_CORRELATION = 1e-13;

static void evaluate(const LinearMap *map, const Model *model, const Point *point, double *out) {
    double *variables[MAX_PATH_VARIABLES] = {0};
    for (Index j = 0; j < model->variable_count; j++)
        variables[j] = point->variables[j].dense.values;
    linear_map_apply(map, variables, out);
}

static double scale_at(const Regression *regression, Index j) {
    return regression->scales ? matrix_entry(regression->scales, j) : 1;
}

static bool fit_unpenalised_entries(PenaltyPath *path, OperatorArgs penalised, Sequence *sequence,
                                    Arena *arena) {
    const Regression *regression = path->data;
    Matrix *residual = &path->origin.duals[path->residual_term];
    const LinearMap *map = linear_map_create(regression->rows.fitted, arena);
    double *fitted = arena_doubles(arena, matrix_doubles(residual));
    Solution fit;
    if (!map || !fitted ||
        !least_squares_solve(regression, regression->rows, penalised, sequence, NULL, arena, &fit))
        return false;
    path->origin.variables = fit.point.variables;
    evaluate(map, &regression->model, &path->origin, fitted);
    vector_combine(matrix_doubles(residual), 1, residual->values, 1, fitted, residual->values);
    return true;
}

/* The mean of b, which is exact if b is constant. A real intercept leaves the imaginary part. */
static bool fit_intercept(PenaltyPath *path, Arena *arena) {
    const Regression *regression = path->data;
    const Matrix *residual = &path->origin.duals[path->residual_term];
    const Matrix *intercept = &path->origin.variables[1].dense, *given = regression->b;
    const double *weights = regression->row_weights;
    if (residual->shape.is_complex && !matrix_borrow_complex(&given, arena))
        return false;
    const double *b = matrix_entries(given, residual->count, arena);
    Index stride = shape_parts(residual->shape);
    for (Index part = 0; b && part < shape_parts(intercept->shape); part++) {
        double sum = 0, total = 0;
        for (Index i = 0; i < residual->count; i++) {
            sum += (weights ? weights[i] : 1) * (b[i * stride + part] - b[part]);
            total += weights ? weights[i] : 1;
        }
        double mean = intercept->values[part] = b[part] + sum / total;
        for (Index i = 0; i < residual->count; i++)
            residual->values[i * stride + part] =
                (weights ? sqrt(weights[i]) : 1) * (mean - b[i * stride + part]);
    }
    return b != NULL;
}

/* Fits what the penalty does not act on. */
static bool fit_unpenalised(PenaltyPath *path, Sequence *sequence, Arena *arena) {
    const Regression *regression = path->data;
    Index size = shape_size(regression->x->shape), count = 0;
    Index *penalised = ARENA_NEW(arena, Index, size);
    if (!penalised)
        return false;
    for (Index j = 0; j < size; j++)
        if (scale_at(regression, j) > 0)
            penalised[count++] = j;
    if (count < size)
        return fit_unpenalised_entries(path, (OperatorArgs){.positions = penalised, .count = count},
                                       sequence, arena);
    return !regression->has_intercept || fit_intercept(path, arena);
}

/* The penalty is the dual norm of A' (A x - b) / s at the origin. */
static bool find_origin(PenaltyPath *path, Sequence *sequence, Arena *arena, double *penalty) {
    const Regression *regression = path->data;
    FunctionContext *context = ARENA_NEW(arena, FunctionContext, 1);
    if (!context || !origin_create(path, arena) || !fit_unpenalised(path, sequence, arena))
        return false;
    context->workspace.arena = arena;
    double **gradients = origin_gradient(path, arena);
    const Function *norm =
        function_create(path->whole.model.terms[0].function, regression->x->shape, context);
    if (!gradients || !norm)
        return false;
    double *gradient = gradients[0];
    for (Index j = 0; j < norm->size; j++) {
        double scale = scale_at(regression, j / shape_parts(norm->shape));
        gradient[j] = scale == 0 ? 0 : gradient[j] / scale;
    }
    double either_sign = norm->spec.kind->dual_norm(norm, gradient);
    for (Index j = 0; regression->is_nonnegative && j < norm->size; j++)
        gradient[j] = gradient[j] > 0 ? 0 : gradient[j];
    *penalty = norm->spec.kind->dual_norm(norm, gradient);
    if (*penalty < LEAST_CORRELATION * either_sign)
        *penalty = 0;
    return true;
}

/* What the folds share. */
typedef struct {
    const LinearMap *map; /* of the fitted expression */
    const double *b;      /* weighted, as that is */
    double *fitted;
    const double *deviations; /* columns x folds, if A is standardised */
} FoldData;

static FoldData *create_fold_data(const Regression *regression, const Folds *folds, Arena *arena) {
    const WeightedRows *rows = &regression->rows;
    FoldData *data = ARENA_NEW(arena, FoldData, 1);
    if (!data)
        return NULL;
    *data = (FoldData){.map = linear_map_create(rows->fitted, arena),
                       .b = matrix_entries(rows->b, folds->samples, arena),
                       .fitted = arena_doubles(arena, shape_doubles(rows->fitted->shape))};
    if (regression->is_standardized)
        data->deviations =
            deviations_without_folds(regression->a, regression->row_weights, folds, arena);
    return arena->exhausted ? NULL : data;
}

/* A column of them. NULL on failure. */
static const Matrix *pick_entries(const Matrix *all, OperatorArgs kept, Arena *arena) {
    Matrix *picked = ARENA_NEW(arena, Matrix, 1);
    const double *values = matrix_entries(all, shape_size(all->shape), arena);
    if (!picked || !values ||
        !matrix_create(shape_resized(all->shape, kept.count, 1), arena, picked))
        return NULL;
    for (Index k = 0; k < kept.count; k++)
        entry_copy(shape_parts(all->shape), values, kept.positions[k], picked->values, k);
    return picked;
}

/* The rows are selected first and then weighted, as the lasso's method expects. */
static bool add_training_residual(const PenaltyPath *path, Index fold, Model *model, Arena *arena) {
    const Regression *regression = path->data;
    const Folds *folds = &path->folds;
    const Matrix *factors = regression->rows.factors;
    Index *rows = ARENA_NEW(arena, Index, folds->samples - folds->sizes[fold]);
    OperatorArgs kept = {.positions = rows};
    if (!rows)
        return false;
    for (Index i = 0; i < folds->samples; i++)
        if (folds->of_sample[i] != fold)
            rows[kept.count++] = i;
    Term term = {regression->fit, expr_apply(&OP_SELECT, kept, regression->predicted, arena),
                 pick_entries(regression->rows.b, kept, arena)};
    if (!term.minus || (factors && !(factors = pick_entries(factors, kept, arena))))
        return false;
    if (factors)
        term.of = expr_apply(&OP_SCALE, (OperatorArgs){.matrix = factors}, term.of, arena);
    return model_add_term(model, term, arena);
}

/* The sum of squares shrinks with the training share, and so must the penalty and the ridge. */
static bool train(PenaltyPath *path, Index fold, Arena *arena) {
    const Regression *regression = path->data;
    PathFit *fit = &path->training[fold];
    const FoldData *data = fit->held_out =
        fold == 0 ? create_fold_data(regression, &path->folds, arena) : path->training[0].held_out;
    if (!data)
        return false;
    const Matrix *scales = regression->scales;
    if (data->deviations &&
        !(scales = regression_scales(regression, data->deviations + fold * scales->count, arena)))
        return false;
    fit->model = (Model){.variables = regression->model.variables,
                         .variable_count = regression->model.variable_count};
    return regression_add_objective(regression, scales, folds_training_share(&path->folds, fold),
                                    &fit->model, arena) &&
           add_training_residual(path, fold, &fit->model, arena);
}

static double score(const PenaltyPath *path, Index fold) {
    const Regression *regression = path->data;
    const PathFit *fit = &path->training[fold];
    const FoldData *data = fit->held_out;
    Index parts = shape_parts(regression->rows.b->shape);
    double squares = 0;
    evaluate(data->map, &fit->model, &fit->latest.point, data->fitted);
    for (Index i = 0; i < path->folds.samples * parts; i++)
        if (path->folds.of_sample[i / parts] == fold)
            squares += (data->fitted[i] - data->b[i]) * (data->fitted[i] - data->b[i]);
    return squares;
}

const PathKind PATH_OF_REGRESSION = {
    .default_count = 100, .find_origin = find_origin, .train = train, .score = score};
