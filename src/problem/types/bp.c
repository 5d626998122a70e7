/* Basis pursuit: min |x|_1 subject to |A x - b| <= delta; with a penalty, the lasso. */
#include "model/linear_map.h"
#include "problem/types/bp/regression.h"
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

static void foresee(const Problem *problem, Outputs *outputs) {
    const Regression *regression = problem->details->state;
    if (regression->is_standardized)
        outputs_add(outputs, "column_scales", regression->deviations);
}

static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    (void)point, (void)arena;
    foresee(problem, outputs);
    return true;
}

static bool check(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    return extras_check_by_creating(create, problem, point, stored, arena, wrong);
}

/* What the penalty multiplies, where that is not the plain l1 norm of x. */
static bool assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures) {
    const Regression *regression = problem->details->state;
    if (!regression->scales && !regression->groups)
        return true;
    Term term = problem->model.terms[0];
    term.function.weight = 1;
    Matrix x = *outputs_find(outputs, "x");
    FunctionContext context = {.workspace.arena = arena};
    const Function *norm = function_create(term.function, term.of->shape, &context);
    const LinearMap *weigh = linear_map_create(term.of, arena);
    double *weighted = arena_doubles(arena, shape_doubles(term.of->shape));
    if (!norm || !weigh || !weighted ||
        (regression->x->shape.is_complex && !matrix_make_complex(&x, arena)))
        return false;
    linear_map_apply(weigh, (double *[]){x.values, NULL}, weighted);
    figures_add(figures, "weighted_norm", function_value(norm, weighted));
    return true;
}

const ProblemType TYPE_BP = {
    .keys = BP_KEYS,
    .build = build,
    .extras = &(const Extras){.foresee = foresee, .create = create, .check = check},
    .assess = assess,
    .if_zero = {IF_FIT_IS_LOOSE}};
