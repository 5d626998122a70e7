/* Basis pursuit: min |x|_1 subject to |A x - b| <= delta; with a penalty, the lasso. */
#include "spec/types/bp/regression.h"
#include "spec/types/fit.h"
#include "spec/types/measurements.h"

static const Key BP_KEYS[] = {
    {"A", check_measurements, REQUIRED},
    {"b", check_number_or_data, REQUIRED},
    BALL_KEYS,
    {"penalty", check_nonnegative, OPTIONAL},
    PATH_KEY,
    REAL_KEY,
    {"ridge", check_nonnegative, OPTIONAL},
    {"intercept", check_flag, OPTIONAL},
    {"standardize", check_flag, OPTIONAL},
    {"drop_missing", check_flag, OPTIONAL},
    {"weights", check_data, OPTIONAL},
    {"nonnegative", check_flag, OPTIONAL},
    {"groups", check_data, OPTIONAL},
    {"shape", check_shape, OPTIONAL},
    {0},
};

static bool build(Builder *builder) {
    Fit fit;
    Regression *regression = builder->details->state = ARENA_NEW(builder->arena, Regression, 1);
    return regression && fit_read(builder, &FN_L2, &fit) && regression_read(builder, regression) &&
           regression_add_objective(regression, regression->scales, fit.weight, regression->ridge,
                                    &builder->problem->model, builder->arena) &&
           fit_add(builder, &fit, regression->fitted, regression->b) &&
           path_read(builder, &PATH_OF_REGRESSION, &regression->rows);
}

const ProblemType TYPE_BP = {.keys = BP_KEYS, .build = build, .if_zero = {IF_FIT_IS_LOOSE}};
