#include "spec/types/fit.h"

#include "spec/expression.h"

#include <strings.h>

static const Choice RESIDUAL_NORMS[] = {
    {"l2", &FN_L2, NULL},
    {"fro", &FN_L2, NULL},
    {"linf", &FN_LINF, NULL},
    {"l1", &FN_L1, NULL},
    {0},
};

bool check_residual_norm(Draft *draft, const cJSON *node) {
    return check_choice(draft, node, RESIDUAL_NORMS);
}

bool fit_read(Builder *builder, const FunctionKind *default_norm, Fit *fit) {
    const cJSON *root = builder->root, *penalty = json_member(root, "penalty");
    if (!penalty) {
        double delta = json_number(root, "delta", 0);
        FunctionSpec ball = {.kind = &SET_BALL,
                             .norm = choice_read(root, "norm", RESIDUAL_NORMS, default_norm),
                             .radius = delta};
        *fit = (Fit){delta > 0 ? ball : (FunctionSpec){.kind = &SET_ZERO}, 1};
        return true;
    }
    if (json_member(root, "delta"))
        return refuse(builder->draft, penalty,
                      "replaces the constraint that delta sets; remove one of them "
                      "(on the command line, --set delta=null)");
    if (choice_read(root, "norm", RESIDUAL_NORMS, &FN_L2) != &FN_L2)
        return refuse(builder->draft, json_member(root, "norm"),
                      "a penalty squares the l2 norm; remove norm, or give delta for penalty");
    *fit = (Fit){{.kind = &FN_SUM_SQUARES, .weight = 0.5}, penalty->valuedouble};
    return true;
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
    *values = matrix_view((Shape){observed->count, 1}, observed->values);
    return fit_add(builder, fit, builder_select(builder, observed, of), values);
}

static bool find_observed(Builder *builder, const char *key, const Matrix *data, Unstored unstored,
                          Matrix *observed) {
    const Matrix *mask;
    if (!data_read_shaped(builder, builder->root, "mask", DATA_MARKS, key, data->shape, &mask) ||
        !entries_observed(data, mask, unstored, builder->arena, observed))
        return false;
    return observed->count > 0 || refuse(builder->draft, json_member(builder->root, key),
                                         "no entry is observed; at least one needs a value%s",
                                         mask ? " and a mask that is not 0" : "");
}

const Matrix *fit_read_observed(Builder *builder, const char *key, const Matrix *data,
                                Unstored unstored) {
    Matrix *observed = ARENA_NEW(builder->arena, Matrix, 1);
    return observed && find_observed(builder, key, data, unstored, observed) ? observed : NULL;
}

static bool is_expression(const cJSON *node) {
    return json_member(node, "op") || json_member(node, "of") ||
           (cJSON_IsString(node) && strcasecmp(node->valuestring, "x") == 0);
}

bool check_measurements(Draft *draft, const cJSON *node) {
    return is_expression(node) ? check_expression(draft, node) : check_data(draft, node);
}

static bool measure_by_expression(Builder *builder, const char *name, Shape shape,
                                  Measurements *measurements) {
    const cJSON *node = json_member(builder->root, "A");
    if (shape_size(shape) == 0)
        return refuse(builder->draft, node,
                      "is an expression, so the size of %s is not known; add \"shape\"", name);
    measurements->variable = builder_add_variable(builder, name, shape);
    measurements->measured = measurements->variable ? expression_read(builder, node) : NULL;
    return measurements->measured != NULL;
}

static bool measure_by_matrix(Builder *builder, const char *name, Shape shape,
                              Measurements *measurements) {
    const Matrix *a;
    if (!data_read(builder, builder->root, "A", DATA_PLAIN, &a))
        return false;
    if (shape_size(shape) == 0)
        shape = (Shape){a->shape.cols, 1};
    if (shape_size(shape) != a->shape.cols)
        return refuse(builder->draft, json_member(builder->root, "shape"),
                      "is " PRI_SHAPE " but A is " PRI_SHAPE
                      "; A needs a column for each entry of %s",
                      SHAPE_SIDES(shape), SHAPE_SIDES(a->shape), name);
    measurements->variable = builder_add_variable(builder, name, shape);
    measurements->measured =
        expr_apply(&OP_MATRIX, (OperatorArgs){.matrix = a}, measurements->variable, builder->arena);
    return measurements->measured != NULL;
}

static bool check_rows(Builder *builder, const Matrix *a, const Matrix *b) {
    return shapes_agree(b->shape, (Shape){a->shape.rows, 1}) ||
           refuse(builder->draft, json_member(builder->root, "b"),
                  "is " PRI_SHAPE " but A is " PRI_SHAPE
                  "; b must be a vector with an entry for each row of A",
                  SHAPE_SIDES(b->shape), SHAPE_SIDES(a->shape));
}

bool fit_read_measurements(Builder *builder, const char *name, Measurements *measurements) {
    const cJSON *root = builder->root;
    Shape shape = shape_read(json_member(root, "shape"));
    if (is_expression(json_member(root, "A")))
        return measure_by_expression(builder, name, shape, measurements) &&
               data_read_shaped(builder, root, "b", DATA_PLAIN, "what A gives",
                                measurements->measured->shape, &measurements->b);
    return measure_by_matrix(builder, name, shape, measurements) &&
           data_read(builder, root, "b", DATA_PLAIN, &measurements->b) &&
           check_rows(builder, measurements->measured->op->args.matrix, measurements->b);
}
