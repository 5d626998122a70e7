/* Basis pursuit: min |x|_1 subject to |A x - b| <= delta; with a penalty, the lasso. */
#include "problem/types/bp/bp.h"

#include "fit/regression/responses.h"
#include "problem/alignment.h"
#include "problem/legends.h"
#include "problem/path.h"
#include "problem/types/fit.h"
#include "problem/types/measurements.h"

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
    {"row_weights", check_data, OPTIONAL},
    {"nonnegative", check_flag, OPTIONAL},
    {"groups", check_data, OPTIONAL},
    {"shape", check_shape, OPTIONAL},
    {"refit", check_flag, OPTIONAL},
    {0},
};

static bool flag(const Builder *builder, const char *key) {
    return cJSON_IsTrue(json_member(builder->root, key));
}

static bool check_combination(Builder *builder, const Regression *regression) {
    const cJSON *root = builder->root;
    if (regression->is_nonnegative && regression->x->shape.is_complex)
        return refuse(builder->tree, json_member(root, "nonnegative"),
                      "needs an order, which a complex x does not have; add \"real\": true");
    if (regression->is_standardized && !regression->a)
        return refuse(builder->tree, json_member(root, "standardize"),
                      "needs the columns of a matrix, but A is an expression; give weights");
    if (regression->responses > 1 && json_member(root, "path"))
        return refuse(builder->tree, json_member(root, "path"),
                      "chooses the penalty of one response, but b has %" PRI_INDEX
                      " columns; give a penalty, or take one of them with \"columns\"",
                      regression->responses);
    return true;
}

static bool read_regression(Builder *builder, const Fit *fit, const Measurements *system,
                            Regression *regression) {
    const cJSON *root = builder->root;
    Shape shape = system->variable->shape;
    *regression = (Regression){.x = system->variable,
                               .a = system->a,
                               .measured = system->measured,
                               .b = system->b,
                               .responses = system->responses,
                               .row_weights = system->rows.weights,
                               .fit = fit->function,
                               .penalty = fit->weight,
                               .ridge = json_number(root, "ridge", 0),
                               .has_intercept = flag(builder, "intercept"),
                               .is_standardized = flag(builder, "standardize"),
                               .is_nonnegative = flag(builder, "nonnegative")};
    return check_combination(builder, regression) &&
           data_read_shaped(builder, root, "weights", DATA_PLAIN, "x", shape,
                            &regression->weights) &&
           data_read_shaped(builder, root, "groups", DATA_MARKS, "x", shape, &regression->groups) &&
           (!regression->weights || check_weights(builder, "weights", regression->weights));
}

static bool assign_legends(Builder *builder, const Measurements *system) {
    Legend a = legend_of_key(builder, "A"), b = legend_of_key(builder, "b");
    const Labels *rows = a.rows ? a.rows : b.rows;
    const Labels *responses = system->responses > 1 ? b.columns : NULL;
    const Samples *kept = &system->rows;
    if (rows && rows->count != shape_size(kept->shape))
        rows = NULL;
    Legend x = {.rows = a.columns, .columns = responses};
    return (!kept->positions ||
            labels_pick(rows, kept->count, kept->positions, builder->arena, &rows)) &&
           legend_assign(builder, "x", x) && legend_assign(builder, "x_refit", x) &&
           legend_assign(builder, "intercept", (Legend){.columns = responses}) &&
           legend_assign(builder, "intercept_refit", (Legend){.columns = responses}) &&
           legend_assign(builder, "column_scales", (Legend){.rows = a.columns}) &&
           legend_assign(builder, "dual", (Legend){.rows = rows, .columns = responses});
}

/* Whether b holds 1 and `other`, and nothing else. */
static bool has_two_classes(const Matrix *b, double other) {
    Index ones = 0, others = other == 0 ? shape_size(b->shape) - b->count : 0;
    for (Index k = 0; k < b->count; k++) {
        ones += b->values[k] == 1;
        others += b->values[k] == other;
    }
    return ones > 0 && others > 0 && ones + others == shape_size(b->shape);
}

/* A few rows may hold those values by chance, and an expression is no table of predictors. */
static bool warn_of_classes(Builder *builder, const Regression *regression) {
    enum { LEAST_ROWS = 8 };
    const FunctionSpec *fit = &regression->fit;
    const Matrix *b = regression->b;
    if ((fit->kind != &FN_SUM_SQUARES && fit->norm != &FN_L2) || !regression->a ||
        b->shape.is_complex || regression_row_count(regression) < LEAST_ROWS)
        return true;
    const char *classes = has_two_classes(b, 0) ? "0/1" : has_two_classes(b, -1) ? "-1/1" : NULL;
    return !classes ||
           warnings_add(&builder->problem->warnings,
                        "b is a %s response, and is fitted by least squares: this is no logistic "
                        "regression, and its predictions are no probabilities",
                        classes);
}

static bool build(Builder *builder) {
    Fit fit;
    Measurements system;
    Model *model = &builder->problem->model;
    BasisPursuit *bp = builder->details->state = ARENA_NEW(builder->arena, BasisPursuit, 1);
    if (!bp)
        return false;
    Regression *regression = &bp->regression;
    bp->wants_refit = flag(builder, "refit");
    if (!fit_read(builder, &FN_L2, &fit) || !measurements_read(builder, "x", &system) ||
        !read_regression(builder, &fit, &system, regression) ||
        !regression_build(regression, *model, builder->arena) ||
        !assign_legends(builder, &system) || !alignment_warn_of_leak(builder, "A", "b") ||
        !warn_of_classes(builder, regression))
        return false;
    *model = regression->model;
    builder->details->residual_term = model->term_count - 1;
    if (regression->responses == 1)
        return path_read(builder, &PATH_OF_REGRESSION, &system.rows);
    driver_set(builder->details, &BP_RESPONSES_DRIVER, NULL);
    return responses_join(regression, builder->arena, model);
}

const ProblemType TYPE_BP = {.keys = BP_KEYS,
                             .build = build,
                             .solve = bp_solve,
                             .recall = bp_recall,
                             .extras = &BP_EXTRAS,
                             .assess = bp_assess,
                             .if_zero = {IF_FIT_IS_LOOSE},
                             .applier = &BP_APPLIER};
