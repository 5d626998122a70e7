#include "fit/regression/least_squares.h"

#include "linalg/scalar.h"
#include "linalg/vector.h"
#include "model/linear_map.h"

#include <math.h>

/* The coefficients have half as many digits as the gap. */
static const double TOLERANCE = 1e-12;
enum { MAX_STEPS = 2000 };

/* Two refits agree if their sums of squares differ by this share, or by rounding beside |b|^2. */
static const double AGREEMENT = 1e-8, SQUARES_ROUNDING = 1e-14;

bool least_squares_solve(const Regression *regression, WeightedRows rows, OperatorArgs held,
                         Sequence *sequence, const Point *start, Arena *arena, Solution *solution) {
    const Expr *x = regression->x;
    Model model = {.variables = regression->model.variables,
                   .variable_count = regression->model.variable_count};
    Term squares = {{.kind = &FN_SUM_SQUARES, .weight = 0.5}, rows.fitted, rows.b};
    Term zeros = {{.kind = &SET_ZERO}, expr_apply(&OP_SELECT, held, x, arena), NULL};
    Term signs = {{.kind = &SET_NONNEGATIVE}, x, NULL};
    Settings settings = *sequence->settings;
    settings.tol = settings.feas_tol = TOLERANCE;
    settings.max_iter = MAX_STEPS;
    settings.schedule = SCHEDULE_AUTO;
    if (!model_add_term(&model, squares, arena) ||
        (held.count > 0 && !model_add_term(&model, zeros, arena)) ||
        (regression->is_nonnegative && !model_add_term(&model, signs, arena)) ||
        !sequence_solve_in(sequence, NULL, &model, &settings, start, arena, solution))
        return false;
    for (Index k = 0; k < held.count; k++)
        scalar_put(shape_parts(x->shape), 0, solution->point.variables[0].dense.values,
                   held.positions[k]);
    return true;
}

/* The variables of one response, borrowed. */
static void view_response(const Regression *regression, const Coefficients *all, Index response,
                          Value *values) {
    const Matrix *matrices[] = {&all->x, &all->intercept};
    for (Index j = 0; j <= regression->has_intercept; j++) {
        Shape shape = regression->model.variables[j].shape;
        values[j] =
            (Value){matrix_view(shape, matrices[j]->values + response * shape_doubles(shape))};
    }
}

/* From the given coefficients, which it replaces. */
static bool refit_response(const Regression *regression, WeightedRows rows, Value *values,
                           Sequence *sequence, Arena *arena, bool *is_accurate) {
    enum { MAX_TERMS = 3 };
    const Matrix *x = &values[0].dense;
    Index *zeros = ARENA_NEW(arena, Index, x->count), count = 0;
    for (Index j = 0; zeros && j < x->count; j++)
        if (entry_is_zero(shape_parts(x->shape), x->values, j))
            zeros[count++] = j;
    Point start = {.variables = values, .duals = (Matrix[MAX_TERMS]){{{0}}}};
    Solution fit;
    if (!zeros ||
        !least_squares_solve(regression, rows, (OperatorArgs){.positions = zeros, .count = count},
                             sequence, &start, arena, &fit))
        return false;
    for (Index j = 0; j <= regression->has_intercept; j++)
        vector_copy(matrix_doubles(&values[j].dense), fit.point.variables[j].dense.values,
                    values[j].dense.values);
    *is_accurate &= fit.status == STATUS_OPTIMAL || fit.certificate.gap <= sequence->settings->tol;
    return true;
}

static bool copy_matrix(const Matrix *matrix, Arena *arena, Matrix *copy) {
    if (!matrix_create(matrix->shape, arena, copy))
        return false;
    vector_copy(matrix_doubles(matrix), matrix->values, copy->values);
    return true;
}

bool refit_create(const Regression *regression, const Coefficients *given, Sequence *sequence,
                  Arena *arena, Coefficients *refit, bool *is_accurate) {
    WeightedRows all;
    bool solved = copy_matrix(&given->x, arena, &refit->x) &&
                  copy_matrix(&given->intercept, arena, &refit->intercept) &&
                  regression_rows_for_squares(regression, arena, &all);
    *is_accurate = true;
    for (Index k = 0; solved && k < regression->responses; k++) {
        if (!sequence_continues(sequence)) {
            *is_accurate = false;
            break;
        }
        Arena scratch = arena_create(arena->error);
        Matrix b = regression_response(regression, all.b, k);
        Value values[MAX_PATH_VARIABLES];
        view_response(regression, refit, k, values);
        solved = refit_response(regression, (WeightedRows){all.fitted, &b}, values, sequence,
                                &scratch, is_accurate);
        arena_free(&scratch);
    }
    return solved;
}

/* For each response, the weighted sum of squares of the residual. NULL on failure. */
static double *residual_squares(const Regression *regression, const Coefficients *coefficients,
                                Arena *arena) {
    WeightedRows rows;
    if (!regression_rows_for_squares(regression, arena, &rows))
        return NULL;
    Index length = shape_doubles(rows.fitted->shape);
    const LinearMap *map = linear_map_create(rows.fitted, arena);
    const double *b = matrix_entries(rows.b, shape_size(rows.b->shape), arena);
    double *fitted = arena_doubles(arena, length);
    double *squares = arena_doubles(arena, regression->responses);
    if (arena->exhausted)
        return NULL;
    for (Index k = 0; k < regression->responses; k++) {
        Value values[MAX_PATH_VARIABLES] = {0};
        view_response(regression, coefficients, k, values);
        linear_map_apply(map, (double *[]){values[0].dense.values, values[1].dense.values}, fitted);
        squares[k] = pow(vector_distance(length, fitted, b + k * length), 2);
    }
    return squares;
}

static bool keeps_zeros_and_signs(const Regression *regression, const Matrix *given,
                                  const Matrix *refit) {
    Index parts = shape_parts(given->shape);
    for (Index k = 0; k < given->count; k++)
        if ((entry_is_zero(parts, given->values, k) && !entry_is_zero(parts, refit->values, k)) ||
            (regression->is_nonnegative && refit->values[k] < 0))
            return false;
    return true;
}

/* Dependent columns have many refits, so it is the sums of squares that are compared. */
bool refit_check(const Regression *regression, const Coefficients *given,
                 const Coefficients *stored, const Settings *settings, Arena *arena, bool *agrees) {
    Settings unlimited = settings_default();
    unlimited.threads = settings->threads;
    Sequence sequence = {.settings = &unlimited};
    sequence_begin(&sequence);
    Coefficients again, zeros;
    if (!refit_create(regression, given, &sequence, arena, &again, &(bool){0}) ||
        !matrix_create(given->x.shape, arena, &zeros.x) ||
        !matrix_create(given->intercept.shape, arena, &zeros.intercept))
        return false;
    const double *found = residual_squares(regression, stored, arena);
    const double *least = residual_squares(regression, &again, arena);
    const double *of_b = residual_squares(regression, &zeros, arena);
    if (!found || !least || !of_b)
        return false;
    *agrees = keeps_zeros_and_signs(regression, &given->x, &stored->x);
    for (Index k = 0; k < regression->responses; k++)
        *agrees &= found[k] <= (1 + AGREEMENT) * least[k] + SQUARES_ROUNDING * of_b[k];
    return true;
}

Index refit_nonzeros(const Coefficients *refit) {
    Index count = 0;
    for (Index k = 0; k < refit->x.count; k++)
        count += !entry_is_zero(shape_parts(refit->x.shape), refit->x.values, k);
    return count;
}

bool refit_noise(const Regression *regression, const Coefficients *refit, Arena *arena,
                 double *noise) {
    const double *squares = residual_squares(regression, refit, arena);
    if (!squares)
        return false;
    Index count = regression_row_count(regression);
    double rows =
        regression->row_weights ? vector_abs_sum(count, regression->row_weights) : (double)count;
    double freedom = (rows - regression->has_intercept) * (double)regression->responses -
                     (double)refit_nonzeros(refit);
    *noise = freedom > 0 ? sqrt(vector_abs_sum(regression->responses, squares) / freedom) : NAN;
    return true;
}
