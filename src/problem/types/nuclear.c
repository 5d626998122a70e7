/* Nuclear norm minimisation: min |X|_* subject to |A vec(X) - b| <= delta. */
#include "problem/path.h"
#include "problem/types/fit.h"
#include "problem/types/measurements.h"

static const Key NUCLEAR_KEYS[] = {
    {"A", check_measurements, REQUIRED},
    {"b", check_number_or_data, REQUIRED},
    {"shape", check_shape, REQUIRED},
    FIT_KEYS,
    PATH_KEY,
    REAL_KEY,
    {0},
};

static bool add_fit(Builder *builder, const Fit *fit, const Measurements *system) {
    if (system->responses > 1)
        return refuse(builder->tree, json_member(builder->root, "b"),
                      "is " PRI_SHAPE "; b must be a vector with an entry for each row of A",
                      SHAPE_SIDES(system->b->shape));
    const Expr *measured = system->a ? expr_apply(&OP_MATRIX, (OperatorArgs){.matrix = system->a},
                                                  system->variable, builder->arena)
                                     : system->measured;
    return fit_add(builder, fit, measured, system->b);
}

static bool build(Builder *builder) {
    Fit fit;
    Measurements system;
    builder_write_factors(builder);
    return fit_read(builder, &FN_L2, &fit) && measurements_read(builder, "X", &system) &&
           builder_add_term(builder, &FN_NUCLEAR, fit.weight, system.variable) &&
           add_fit(builder, &fit, &system) && path_read(builder, &PATH_OF_LOW_RANK, NULL);
}

const ProblemType TYPE_NUCLEAR = {
    .keys = NUCLEAR_KEYS, .build = build, .if_zero = {IF_FIT_IS_LOOSE}};
