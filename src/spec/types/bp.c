/* Basis pursuit: min |x|_1 subject to |A x - b| <= delta. */
#include "io/number.h"
#include "spec/types/fit.h"
#include "spec/types/type.h"

static const Key BP_KEYS[] = {
    {"A", check_measurements, REQUIRED},
    {"b", check_number_or_data, REQUIRED},
    FIT_KEYS,
    {"weights", check_data, OPTIONAL},
    {"nonnegative", check_flag, OPTIONAL},
    {"groups", check_data, OPTIONAL},
    {"shape", check_shape, OPTIONAL},
    {0},
};

static bool check_weights(Builder *builder, const Matrix *weights) {
    for (Index k = 0; k < weights->count; k++)
        if (weights->values[k] < 0)
            return refuse(builder->draft, json_member(builder->root, "weights"),
                          "%s is %s, but a weight must be 0 or more",
                          data_entry_name(weights, k).text, number_text(weights->values[k]).text);
    return true;
}

static bool add_objective(Builder *builder, double weight, const Expr *x) {
    const Matrix *weights, *groups;
    if (!data_read_shaped(builder, builder->root, "weights", DATA_PLAIN, "x", x->shape, &weights) ||
        !data_read_shaped(builder, builder->root, "groups", DATA_MARKS, "x", x->shape, &groups) ||
        (weights && !check_weights(builder, weights)))
        return false;
    Term term = {
        {.kind = groups ? &FN_GROUPS : &FN_L1, .weight = weight, .labels = groups}, x, NULL};
    if (weights)
        term.of = expr_apply(&OP_SCALE, (OperatorArgs){.matrix = weights}, x, builder->arena);
    return model_add_term(&builder->problem->model, term, builder->arena);
}

static bool build(Builder *builder) {
    Fit fit;
    Measurements system;
    bool nonnegative = cJSON_IsTrue(json_member(builder->root, "nonnegative"));
    return fit_read(builder, &FN_L2, &fit) && fit_read_measurements(builder, "x", &system) &&
           add_objective(builder, fit.weight, system.variable) &&
           (!nonnegative || builder_add_term(builder, &SET_NONNEGATIVE, 0, system.variable)) &&
           fit_add(builder, &fit, system.measured, system.b);
}

const ProblemType TYPE_BP = {.keys = BP_KEYS, .build = build, .if_zero = {IF_FIT_IS_LOOSE}};
