#include "problem/types/bp/regression.h"

#include "io/number.h"
#include "linalg/entry.h"
#include "linalg/vector.h"
#include "problem/alignment.h"
#include "problem/legends.h"
#include "problem/types/bp/deviations.h"
#include "problem/types/measurements.h"

#include <math.h>

static bool flag(const Builder *builder, const char *key) {
    return cJSON_IsTrue(json_member(builder->root, key));
}

static bool check_weights(Builder *builder, const Matrix *weights) {
    if (weights->shape.is_complex)
        return refuse(builder->tree, json_member(builder->root, "weights"),
                      "is complex, but a weight must be real; give the moduli");
    for (Index k = 0; k < weights->count; k++)
        if (weights->values[k] < 0)
            return refuse(builder->tree, json_member(builder->root, "weights"),
                          "%s is %s, but a weight must be 0 or more",
                          data_entry_name(weights, k).text, number_text(weights->values[k]).text);
    return true;
}

static bool add_intercept(Builder *builder, Regression *regression) {
    Arena *arena = builder->arena;
    Shape shape = regression->fitted->shape;
    Matrix *ones = ARENA_NEW(arena, Matrix, 1);
    if (!ones || !matrix_create((Shape){shape_size(shape), 1}, arena, ones))
        return false;
    vector_fill(ones->count, 1, ones->values);
    const Expr *level =
        builder_add_variable(builder, "intercept", shape_square(regression->x->shape, 1));
    level = expr_apply(&OP_MATRIX, (OperatorArgs){.matrix = ones}, level, arena);
    if (shape.cols > 1)
        level = expr_apply(&OP_RESHAPE, (OperatorArgs){.shape = shape}, level, arena);
    regression->fitted = expr_sum((const Expr *[]){regression->fitted, level}, 2, arena);
    return regression->fitted != NULL;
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

static bool standardize(Builder *builder, Regression *regression) {
    if (!regression->a)
        return refuse(builder->tree, json_member(builder->root, "standardize"),
                      "needs the columns of a matrix, but A is an expression; give weights");
    double *deviations = deviations_of_columns(regression->a, builder->arena);
    regression->deviations = matrix_view((Shape){regression->a->shape.cols, 1}, deviations);
    regression->scales = regression_scales(regression, deviations, builder->arena);
    return regression->scales != NULL;
}

static bool assign_legends(Builder *builder, const Regression *regression) {
    Legend a = legend_of_key(builder, "A");
    const Labels *rows = a.rows ? a.rows : legend_of_key(builder, "b").rows;
    const Samples *kept = &regression->rows;
    if (rows && rows->count != shape_size(kept->shape))
        rows = NULL;
    return (!kept->positions ||
            labels_pick(rows, kept->count, kept->positions, builder->arena, &rows)) &&
           legend_assign(builder, "x", (Legend){.rows = a.columns}) &&
           legend_assign(builder, "column_scales", (Legend){.rows = a.columns}) &&
           legend_assign(builder, "dual", (Legend){.rows = rows});
}

bool regression_read(Builder *builder, Regression *regression) {
    const cJSON *root = builder->root;
    Measurements system;
    if (!measurements_read(builder, "x", flag(builder, "drop_missing"), &system))
        return false;
    Shape shape = system.variable->shape;
    *regression = (Regression){.x = system.variable,
                               .fitted = system.measured,
                               .a = system.a,
                               .b = system.b,
                               .rows = system.rows,
                               .ridge = json_number(root, "ridge", 0),
                               .has_intercept = flag(builder, "intercept"),
                               .is_standardized = flag(builder, "standardize"),
                               .is_nonnegative = flag(builder, "nonnegative")};
    if (regression->is_nonnegative && shape.is_complex)
        return refuse(builder->tree, json_member(root, "nonnegative"),
                      "needs an order, which a complex x does not have; add \"real\": true");
    if (!data_read_shaped(builder, root, "weights", DATA_PLAIN, "x", shape, &regression->weights) ||
        !data_read_shaped(builder, root, "groups", DATA_MARKS, "x", shape, &regression->groups) ||
        (regression->weights && !check_weights(builder, regression->weights)))
        return false;
    regression->scales = regression->weights;
    return (!regression->has_intercept || add_intercept(builder, regression)) &&
           (!regression->is_standardized || standardize(builder, regression)) &&
           assign_legends(builder, regression) && alignment_warn_of_leak(builder, "A", "b");
}

bool regression_add_objective(const Regression *regression, const Matrix *scales, double penalty,
                              double ridge, Model *model, Arena *arena) {
    const Expr *x = regression->x;
    const Expr *scaled =
        scales ? expr_apply(&OP_SCALE, (OperatorArgs){.matrix = scales}, x, arena) : x;
    FunctionSpec norm = {.kind = regression->groups ? &FN_GROUPS : &FN_L1,
                         .weight = penalty,
                         .labels = regression->groups};
    FunctionSpec squares = {.kind = &FN_SUM_SQUARES, .weight = ridge / 2};
    FunctionSpec sign = {.kind = &SET_NONNEGATIVE};
    return model_add_term(model, (Term){norm, scaled, NULL}, arena) &&
           (ridge == 0 || model_add_term(model, (Term){squares, scaled, NULL}, arena)) &&
           (!regression->is_nonnegative || model_add_term(model, (Term){sign, x, NULL}, arena));
}
