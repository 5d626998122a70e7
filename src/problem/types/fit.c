#include "problem/types/fit.h"

#include <math.h>

static const Choice RESIDUAL_NORMS[] = {
    {"l2", &FN_L2, NULL},
    {"fro", &FN_L2, NULL},
    {"linf", &FN_LINF, NULL},
    {"l1", &FN_L1, NULL},
    {0},
};

bool check_residual_norm(ProblemTree *tree, const cJSON *node) {
    return check_choice(tree, node, RESIDUAL_NORMS);
}

bool fit_read(Builder *builder, const FunctionKind *default_norm, Fit *fit) {
    const cJSON *root = builder->root, *penalty = json_member(root, "penalty");
    const cJSON *path = json_member(root, "path");
    if (penalty && path)
        return refuse(builder->tree, path,
                      "takes the place of penalty; remove one of them "
                      "(on the command line, --set path=null)");
    if (!penalty && !path) {
        double delta = json_number(root, "delta", 0);
        FunctionSpec ball = {.kind = &SET_BALL,
                             .norm = choice_read(root, "norm", RESIDUAL_NORMS, default_norm),
                             .radius = delta};
        *fit = (Fit){delta > 0 ? ball : (FunctionSpec){.kind = &SET_ZERO}, 1};
        return true;
    }
    if (json_member(root, "delta"))
        return refuse(builder->tree, path ? path : penalty,
                      "replaces the constraint that delta sets; remove one of them "
                      "(on the command line, --set delta=null)");
    if (choice_read(root, "norm", RESIDUAL_NORMS, &FN_L2) != &FN_L2)
        return refuse(builder->tree, json_member(root, "norm"),
                      "a penalty squares the l2 norm; remove norm, or give delta for penalty");
    *fit = (Fit){{.kind = &FN_SUM_SQUARES, .weight = 0.5}, penalty ? penalty->valuedouble : 1};
    return true;
}

bool fit_is_real(const Builder *builder) {
    return cJSON_IsTrue(json_member(builder->root, "real"));
}

static bool has_imaginary_part(const Matrix *data) {
    for (Index k = 0; data->shape.is_complex && k < data->count; k++)
        if (data->values[2 * k + 1] != 0 && !isnan(data->values[2 * k]))
            return true;
    return false;
}

bool fit_choose_field(Builder *builder, const Matrix **data, Shape *shape) {
    const Matrix *given = *data;
    *shape = given->shape;
    if (!shape->is_complex || !fit_is_real(builder))
        return true;
    shape->is_complex = false;
    if (has_imaginary_part(given))
        return true;
    Matrix *real = ARENA_NEW(builder->arena, Matrix, 1);
    *data = real;
    return real && matrix_part(given, 0, builder->arena, real);
}

bool fit_add(Builder *builder, const Fit *fit, const Expr *of, const Matrix *data) {
    Model *model = &builder->problem->model;
    builder->details->residual_term = model->term_count;
    return model_add_term(model, (Term){fit->function, of, data}, builder->arena);
}

bool fit_add_observed(Builder *builder, const Fit *fit, const Expr *of, const Matrix *observed) {
    Matrix *values = ARENA_NEW(builder->arena, Matrix, 1);
    if (!values)
        return false;
    *values = matrix_view(shape_resized(observed->shape, observed->count, 1), observed->values);
    return fit_add(builder, fit, builder_select(builder, observed, of), values);
}

static bool find_observed(Builder *builder, const char *key, const Matrix *data, Unstored unstored,
                          Matrix *observed) {
    const Matrix *mask;
    if (!data_read_shaped(builder, builder->root, "mask", DATA_MARKS, key, data->shape, &mask) ||
        !entries_observed(data, mask, unstored, builder->arena, observed))
        return false;
    return observed->count > 0 || refuse(builder->tree, json_member(builder->root, key),
                                         "no entry is observed; at least one needs a value%s",
                                         mask ? " and a mask that is not 0" : "");
}

const Matrix *fit_read_observed(Builder *builder, const char *key, const Matrix *data,
                                Unstored unstored) {
    Matrix *observed = ARENA_NEW(builder->arena, Matrix, 1);
    return observed && find_observed(builder, key, data, unstored, observed) ? observed : NULL;
}
