/* Matrix completion: min |X|_* subject to |X - M| <= delta on the observed entries. Nothing here is
 * as large as X unless M is dense. */
#include "linalg/compare.h"
#include "spec/types/fit.h"
#include "spec/types/type.h"

static const Key COMPLETION_KEYS[] = {
    {"M", check_data, REQUIRED},
    {"mask", check_data, OPTIONAL},
    FIT_KEYS,
    {"predict", check_data, OPTIONAL},
    {0},
};

/* The type's state is the sparse pattern to predict, or NULL. */
static bool read_pattern(Builder *builder, Shape shape) {
    const Matrix *given;
    if (!data_read_shaped(builder, builder->root, "predict", DATA_MARKS, "M", shape, &given))
        return false;
    if (!given)
        return true;
    Matrix *pattern = builder->details->state = ARENA_NEW(builder->arena, Matrix, 1);
    if (!pattern)
        return false;
    *pattern = *given;
    return given->positions || entries_marked(given, builder->arena, pattern);
}

static bool build(Builder *builder) {
    Fit fit;
    const Matrix *m;
    if (!fit_read(builder, &FN_L2, &fit) ||
        !data_read(builder, builder->root, "M", DATA_SAMPLES, &m))
        return false;
    builder->observed = fit_read_observed(builder, "M", m, UNSTORED_IS_MISSING);
    if (!builder->observed || !read_pattern(builder, m->shape))
        return false;
    const Expr *x = builder_add_variable(builder, "X", m->shape);
    builder_write_factors(builder);
    builder->details->factors_only = too_large_to_write(m->shape);
    return builder_add_term(builder, &FN_NUCLEAR, fit.weight, x) &&
           fit_add_observed(builder, &fit, x, builder->observed);
}

static void foresee(const Problem *problem, Outputs *outputs) {
    const Matrix *pattern = problem->details->state;
    if (pattern)
        outputs_add(outputs, "predicted",
                    (Matrix){pattern->shape, pattern->count, NULL, pattern->positions});
}

static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    const Matrix *pattern = problem->details->state;
    if (!pattern)
        return true;
    const Value *x = &point->variables[0];
    Matrix predicted = *pattern;
    predicted.values = arena_doubles(arena, pattern->count);
    if (!predicted.values)
        return false;
    if (x->dense.values)
        for (Index k = 0; k < pattern->count; k++)
            predicted.values[k] = x->dense.values[pattern->positions[k]];
    else
        factors_sample(&x->factors, pattern->count, pattern->positions, predicted.values);
    outputs_add(outputs, "predicted", predicted);
    return true;
}

static bool check(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    NamedMatrix predicted = {0};
    if (!create(problem, point, arena, &(Outputs){&predicted, 0}))
        return false;
    if (predicted.name &&
        !(compare_matrices(outputs_find(stored, predicted.name), &predicted.matrix) <= ROUNDING))
        *wrong = predicted.name;
    return true;
}

const ProblemType TYPE_COMPLETION = {.keys = COMPLETION_KEYS,
                                     .build = build,
                                     .extras = &(const Extras){foresee, create, check, NULL},
                                     .if_zero = {IF_FIT_IS_LOOSE}};
