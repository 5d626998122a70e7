#include "fit/regression/regression.h"

#include "fit/regression/deviations.h"
#include "linalg/entry.h"
#include "linalg/vector.h"

#include <math.h>

/* A copy, read as `rows` rows, with each row times its factor. NULL on failure. */
static const Matrix *scale_rows(const Matrix *matrix, Index rows, const double *factors,
                                Arena *arena) {
    Matrix *scaled = ARENA_NEW(arena, Matrix, 1);
    double *values = arena_doubles(arena, matrix_doubles(matrix));
    if (!scaled || !values)
        return NULL;
    *scaled = *matrix;
    scaled->values = values;
    for (Index k = 0, parts = shape_parts(matrix->shape); k < matrix_doubles(matrix); k++)
        values[k] = factors[matrix_position(matrix, k / parts) % rows] * matrix->values[k];
    return scaled;
}

/* A x + intercept, in the field of b. */
static const Expr *predict(const Regression *regression, Arena *arena) {
    const Expr *product =
        regression->a
            ? expr_apply(&OP_MATRIX, (OperatorArgs){.matrix = regression->a}, regression->x, arena)
            : regression->measured;
    if (regression->b->shape.is_complex)
        product = expr_complex(product, arena);
    if (!product || !regression->has_intercept)
        return product;
    Shape shape = product->shape;
    Matrix *ones = ARENA_NEW(arena, Matrix, 1);
    if (!ones || !matrix_create((Shape){shape_size(shape), 1}, arena, ones))
        return NULL;
    vector_fill(ones->count, 1, ones->values);
    const Expr *level =
        expr_apply(&OP_MATRIX, (OperatorArgs){.matrix = ones}, regression->intercept, arena);
    if (shape.cols > 1)
        level = expr_apply(&OP_RESHAPE, (OperatorArgs){.shape = shape}, level, arena);
    return expr_sum((const Expr *[]){product, level}, 2, arena);
}

/* Each row's factor is its weight to that power. It stays an operator of its own: rounding its
 * products with A would pose another problem, where columns are nearly dependent. */
static bool weigh_rows(const Regression *regression, double power, Arena *arena,
                       WeightedRows *rows) {
    const Expr *predicted = regression->predicted;
    *rows = (WeightedRows){predicted, regression->b};
    if (regression->row_weights && power != 0) {
        Matrix *factors = ARENA_NEW(arena, Matrix, 1);
        if (!factors ||
            !matrix_create((Shape){predicted->shape.rows, predicted->shape.cols}, arena, factors))
            return false;
        for (Index i = 0; i < factors->count; i++)
            factors->values[i] = pow(regression->row_weights[i], power);
        *rows = (WeightedRows){
            expr_apply(&OP_SCALE, (OperatorArgs){.matrix = factors}, predicted, arena),
            scale_rows(regression->b, factors->count, factors->values, arena), factors};
    }
    return rows->fitted && rows->b &&
           (!predicted->shape.is_complex || matrix_borrow_complex(&rows->b, arena));
}

/* A row that is repeated w times adds to a sum of squares what sqrt(w) times the row does, and to
 * an l1 norm what w times it does. It changes neither a largest entry nor an equality. */
static double power_of_weights(const FunctionSpec *fit) {
    if (fit->kind == &FN_SUM_SQUARES || fit->norm == &FN_L2)
        return 0.5;
    return fit->norm == &FN_L1 ? 1 : 0;
}

bool regression_rows_for_squares(const Regression *regression, Arena *arena, WeightedRows *rows) {
    *rows = regression->rows;
    return !regression->row_weights || power_of_weights(&regression->fit) == 0.5 ||
           weigh_rows(regression, 0.5, arena, rows);
}

Matrix regression_response(const Regression *regression, const Matrix *b, Index response) {
    if (regression->responses == 1)
        return *b;
    return matrix_view(shape_resized(b->shape, b->shape.rows, 1),
                       b->values + response * shape_column(b->shape));
}

/* A constant column adds nothing to an intercept, nor a column of zeros to anything. Its
 * deviation of 0 would leave its entry of x undetermined; any weight above 0 holds that at 0. */
static double scale_of(const Regression *regression, Index column, double deviation) {
    if (deviation > 0)
        return deviation;
    const Matrix *a = regression->a;
    double level =
        sqrt(entry_square(shape_parts(a->shape), matrix_find(a, column * a->shape.rows), 0));
    return level == 0 ? 1 : regression->has_intercept ? level : 0;
}

const Matrix *regression_scales(const Regression *regression, const double *deviations,
                                Arena *arena) {
    Shape shape = regression->x->shape;
    Matrix *scales = ARENA_NEW(arena, Matrix, 1);
    if (!deviations || !scales || !matrix_create((Shape){shape.rows, shape.cols}, arena, scales))
        return NULL;
    for (Index j = 0; j < scales->count; j++)
        scales->values[j] = scale_of(regression, j, deviations[j]) *
                            (regression->weights ? matrix_entry(regression->weights, j) : 1);
    return scales;
}

static bool standardize(Regression *regression, Arena *arena) {
    double *deviations = deviations_of_columns(regression->a, regression->row_weights, arena);
    regression->deviations = matrix_view((Shape){regression->a->shape.cols, 1}, deviations);
    regression->scales = regression_scales(regression, deviations, arena);
    return regression->scales != NULL;
}

bool regression_add_objective(const Regression *regression, const Matrix *scales, double share,
                              Model *model, Arena *arena) {
    const Expr *x = regression->x;
    const Expr *scaled =
        scales ? expr_apply(&OP_SCALE, (OperatorArgs){.matrix = scales}, x, arena) : x;
    FunctionSpec norm = {.kind = regression->groups ? &FN_GROUPS : &FN_L1,
                         .weight = share * regression->penalty,
                         .labels = regression->groups};
    FunctionSpec squares = {.kind = &FN_SUM_SQUARES, .weight = share * regression->ridge / 2};
    FunctionSpec sign = {.kind = &SET_NONNEGATIVE};
    return model_add_term(model, (Term){norm, scaled, NULL}, arena) &&
           (regression->ridge == 0 ||
            model_add_term(model, (Term){squares, scaled, NULL}, arena)) &&
           (!regression->is_nonnegative || model_add_term(model, (Term){sign, x, NULL}, arena));
}

bool regression_build(Regression *regression, Model model, Arena *arena) {
    Matrix *first = ARENA_NEW(arena, Matrix, 1);
    regression->model = model;
    regression->scales = regression->weights;
    if (regression->has_intercept)
        regression->intercept = model_add_variable(&regression->model, "intercept",
                                                   shape_square(regression->x->shape, 1), arena);
    if (arena->exhausted || !(regression->predicted = predict(regression, arena)) ||
        !weigh_rows(regression, power_of_weights(&regression->fit), arena, &regression->rows) ||
        (regression->is_standardized && !standardize(regression, arena)))
        return false;
    *first = regression_response(regression, regression->rows.b, 0);
    return regression_add_objective(regression, regression->scales, 1, &regression->model, arena) &&
           model_add_term(&regression->model,
                          (Term){regression->fit, regression->rows.fitted, first}, arena);
}
