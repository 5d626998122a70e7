/* Sparse PCA: min |X - Sigma|_F + mu |X|_1 + nu tr X over semidefinite X; or by counts. */
#include "fit/components/loadings.h"
#include "linalg/compare.h"
#include "linalg/decompose.h"
#include "problem/data.h"
#include "problem/legends.h"
#include "problem/types/spca/counted.h"
#include "problem/types/type.h"

#include <math.h>

static bool check_components(ProblemTree *tree, const cJSON *node) {
    return check_whole(tree, node, 1, MAX_LIST_LENGTH);
}

static bool check_nonzeros(ProblemTree *tree, const cJSON *node) {
    if (!cJSON_IsArray(node))
        return check_size(tree, node);
    return check_list(tree, node, check_size) &&
           check_that(tree, node, node->child, "one number or more");
}

static const Key SPCA_KEYS[] = {
    {"Sigma", check_data, REQUIRED},        {"mu", check_nonnegative, OPTIONAL},
    {"nu", check_nonnegative, OPTIONAL},    {"components", check_components, OPTIONAL},
    {"nonzeros", check_nonzeros, OPTIONAL}, {0},
};

static bool add_trace(Builder *builder, const Expr *x) {
    static double one = 1;
    static const Matrix ONE = {.shape = {1, 1}, .count = 1, .values = &one};
    FunctionSpec linear = {
        .kind = &FN_LINEAR, .weight = json_number(builder->root, "nu", 0), .coefficients = &ONE};
    if (linear.weight == 0)
        return true;
    const Expr *trace = expr_apply(&OP_TRACE, (OperatorArgs){0}, x, builder->arena);
    return model_add_term(&builder->problem->model, (Term){linear, trace, NULL}, builder->arena);
}

static bool warn_if_asymmetric(Builder *builder, const Matrix *sigma) {
    return compare_with_transpose(sigma) <= NEGLIGIBLE ||
           warnings_add(&builder->problem->warnings,
                        "Sigma is not symmetric; it should be a covariance or correlation matrix");
}

static bool build_penalised(Builder *builder, const Matrix *sigma) {
    Matrix *kept = builder->details->state = ARENA_NEW(builder->arena, Matrix, 1);
    if (!kept)
        return false;
    *kept = *sigma;
    const Expr *x = builder_add_variable(builder, "X", sigma->shape);
    Term distance = {{.kind = &FN_L2, .weight = 1}, x, sigma};
    return model_add_term(&builder->problem->model, distance, builder->arena) &&
           builder_add_term(builder, &FN_L1, json_number(builder->root, "mu", 0), x) &&
           add_trace(builder, x) && builder_add_term(builder, &SET_PSD, 0, x);
}

/* Sparsity comes from penalties or from counts. */
static bool check_form(Builder *builder, bool *by_count) {
    const cJSON *root = builder->root, *mu = json_member(root, "mu");
    const cJSON *penalty = mu ? mu : json_member(root, "nu");
    *by_count = json_member(root, "components") || json_member(root, "nonzeros");
    if (*by_count && penalty)
        return refuse(builder->tree, penalty,
                      "has no place beside components and nonzeros; remove it, or them");
    return *by_count || mu ||
           refuse(builder->tree, root, "spca needs \"mu\", or \"components\" and \"nonzeros\"");
}

/* A table may name the variables along one side only. */
static bool assign_legends(Builder *builder) {
    Legend given = legend_of_key(builder, "Sigma");
    const Labels *names = given.rows ? given.rows : given.columns;
    return legend_assign(builder, "X", (Legend){.rows = names, .columns = names}) &&
           legend_assign(builder, "loadings", (Legend){.rows = names});
}

static bool build(Builder *builder) {
    const Matrix *sigma;
    bool by_count;
    if (!check_form(builder, &by_count) ||
        !data_read(builder, builder->root, "Sigma", DATA_PLAIN, &sigma))
        return false;
    const cJSON *node = json_member(builder->root, "Sigma");
    if (sigma->shape.is_complex)
        return refuse(builder->tree, node,
                      "is complex, but spca needs a real one; state a Hermitian problem as "
                      "\"type\": \"composite\"");
    if (sigma->shape.rows != sigma->shape.cols)
        return refuse(builder->tree, node,
                      "is " PRI_SHAPE " but must be square; give the covariance matrix of the data",
                      SHAPE_SIDES(sigma->shape));
    return (by_count ? counted_build(builder, sigma) : build_penalised(builder, sigma)) &&
           assign_legends(builder) && warn_if_asymmetric(builder, sigma);
}

/* X is semidefinite, so its singular vectors are its eigenvectors. */
static bool find_components(const Point *point, Arena *arena, Factors *components) {
    if (!decompose_svd(&point->variables[0].dense, arena, components))
        return false;
    const double *variances = components->sigma;
    while (components->rank > 0 && variances[components->rank - 1] <= NEGLIGIBLE * variances[0])
        components->rank--;
    for (Index k = 0; k < components->rank; k++)
        loading_tidy(components->shape.rows, components->u + k * components->shape.rows);
    components->v = components->u;
    return true;
}

static void foresee(const Problem *problem, Outputs *outputs) {
    outputs_promise(outputs, "loadings", (Shape){problem->model.variables[0].shape.rows, 0});
    outputs_promise(outputs, "explained", (Shape){0, 1});
}

static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    Factors components;
    if (!find_components(point, arena, &components))
        return false;
    Shape shape = {problem->model.variables[0].shape.rows, components.rank};
    Matrix loadings = matrix_view(shape, components.u), explained;
    if (!loadings_explain(problem->details->state, &loadings, arena, &explained))
        return false;
    outputs_add(outputs, "loadings", loadings);
    outputs_add(outputs, "explained", explained);
    return true;
}

/* Sets *wrong if a stored `explained` is not that of the stored `loadings`. */
static bool check_explained(const Matrix *sigma, const Outputs *stored, Arena *arena,
                            const char **wrong) {
    const Matrix *written = outputs_find(stored, "explained");
    Matrix explained;
    if (!loadings_explain(sigma, outputs_find(stored, "loadings"), arena, &explained))
        return false;
    if (written && written->count + explained.count > 0 &&
        !(compare_matrices(written, &explained) <= ROUNDING))
        *wrong = "explained";
    return true;
}

/* Equal variances leave their loadings free to rotate, so the matrices they make are compared. */
static bool check(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    const Matrix *loadings = outputs_find(stored, "loadings");
    Factors components;
    if (!find_components(point, arena, &components))
        return false;
    Factors written = components;
    written.u = written.v = loadings->values;
    Shape shape = {problem->model.variables[0].shape.rows, components.rank};
    double difference = loadings->count == 0 && components.rank == 0 ? 0 : INFINITY;
    if (shape_equal(loadings->shape, shape) &&
        !compare_factors(&components, &written, arena, &difference))
        return false;
    if (!(difference <= ROUNDING))
        *wrong = "loadings";
    return *wrong || check_explained(problem->details->state, stored, arena, wrong);
}

static Index rank(const Problem *problem, const Outputs *outputs) {
    (void)problem;
    return outputs_find(outputs, "loadings")->shape.cols;
}

const ProblemType TYPE_SPCA = {.keys = SPCA_KEYS,
                               .build = build,
                               .extras = &(const Extras){foresee, create, check, rank},
                               .if_zero = {"the penalties outweigh Sigma; lower mu or nu"}};
