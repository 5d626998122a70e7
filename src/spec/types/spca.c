/* Sparse PCA: min |X - Sigma|_F + mu |X|_1 + nu tr X over semidefinite X. */
#include "linalg/compare.h"
#include "linalg/decompose.h"
#include "spec/data.h"
#include "spec/types/type.h"

#include <math.h>

static const Key SPCA_KEYS[] = {
    {"Sigma", check_data, REQUIRED},
    {"mu", check_nonnegative, REQUIRED},
    {"nu", check_nonnegative, OPTIONAL},
    {0},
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

static bool build(Builder *builder) {
    const Matrix *sigma;
    if (!data_read(builder, builder->root, "Sigma", DATA_PLAIN, &sigma))
        return false;
    if (sigma->shape.rows != sigma->shape.cols)
        return refuse(builder->draft, json_member(builder->root, "Sigma"),
                      "is " PRI_SHAPE " but must be square; give the covariance matrix of the data",
                      SHAPE_SIDES(sigma->shape));
    const Expr *x = builder_add_variable(builder, "X", sigma->shape);
    Term distance = {{.kind = &FN_L2, .weight = 1}, x, sigma};
    return model_add_term(&builder->problem->model, distance, builder->arena) &&
           builder_add_term(builder, &FN_L1, json_number(builder->root, "mu", 0), x) &&
           add_trace(builder, x) && builder_add_term(builder, &SET_PSD, 0, x) &&
           warn_if_asymmetric(builder, sigma);
}

/* Makes the largest entry positive, and clears what is only rounding. */
static void tidy_loading(Index count, double *loading) {
    double largest = 0;
    for (Index i = 0; i < count; i++)
        largest = fabs(loading[i]) > fabs(largest) ? loading[i] : largest;
    for (Index i = 0; i < count; i++)
        loading[i] = fabs(loading[i]) < 1e-12 ? 0 : copysign(1, largest) * loading[i];
}

/* X is semidefinite, so its singular vectors are its eigenvectors. */
static bool find_components(const Point *point, Arena *arena, Factors *components) {
    if (!decompose_svd(&point->variables[0].dense, arena, components))
        return false;
    const double *variances = components->sigma;
    while (components->rank > 0 && variances[components->rank - 1] <= NEGLIGIBLE * variances[0])
        components->rank--;
    for (Index k = 0; k < components->rank; k++)
        tidy_loading(components->shape.rows, components->u + k * components->shape.rows);
    components->v = components->u;
    return true;
}

static void foresee(const Problem *problem, Outputs *outputs) {
    outputs_promise(outputs, "loadings", (Shape){problem->model.variables[0].shape.rows, 0});
}

static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    Factors components;
    if (!find_components(point, arena, &components))
        return false;
    Shape shape = {problem->model.variables[0].shape.rows, components.rank};
    outputs_add(outputs, "loadings", matrix_view(shape, components.u));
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
    return true;
}

static Index rank(const Problem *problem, const Outputs *outputs) {
    (void)problem;
    return outputs_find(outputs, "loadings")->shape.cols;
}

const ProblemType TYPE_SPCA = {.keys = SPCA_KEYS,
                               .build = build,
                               .extras = &(const Extras){foresee, create, check, rank},
                               .if_zero = {"the penalties outweigh Sigma; lower mu or nu"}};
