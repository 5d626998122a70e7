/* Principal component pursuit: min |L|_* + lambda |S|_1 subject to L + S = D, and its stable form,
 * subject to |L + S - D| <= delta. */
#include "problem/legends.h"
#include "problem/path.h"
#include "problem/shares.h"
#include "problem/types/fit.h"

#include <math.h>

/* clang-format off */
#define PCP_KEYS \
    {"D", check_data, REQUIRED}, \
    {"lambda", check_positive, OPTIONAL}, \
    {"mask", check_data, OPTIONAL}, \
    REAL_KEY
/* clang-format on */

static bool add_residual(Builder *builder, const Fit *fit, const Expr *sum, const Matrix *d) {
    if (d->lazy || (!json_member(builder->root, "mask") && !entries_include_nan(d)))
        return fit_add(builder, fit, sum, d);
    builder->observed = fit_read_observed(builder, "D", d, UNSTORED_IS_ZERO);
    if (!builder->observed)
        return false;
    return builder->observed->count == shape_size(d->shape)
               ? fit_add(builder, fit, sum, d)
               : fit_add_observed(builder, fit, sum, builder->observed);
}

static bool build(Builder *builder) {
    Fit fit;
    const Matrix *d;
    Shape shape;
    if (!fit_read(builder, &FN_L2, &fit) ||
        !data_read(builder, builder->root, "D", DATA_WITH_GAPS, &d) ||
        (d->lazy && !shares_take_data(builder, &d)) || !fit_choose_field(builder, &d, &shape))
        return false;
    double long_side = (double)index_max(d->shape.rows, d->shape.cols);
    double lambda = json_number(builder->root, "lambda", 1 / sqrt(long_side));
    const Expr *l = builder_add_variable(builder, "L", shape);
    const Expr *s = l ? builder_add_variable(builder, "S", shape) : NULL;
    builder_write_factors(builder);
    Legend legend = legend_of_key(builder, "D");
    return legend_assign(builder, "L", legend) && legend_assign(builder, "S", legend) &&
           legend_assign(builder, "dual", legend) &&
           builder_add_term(builder, &FN_NUCLEAR, fit.weight, l) &&
           builder_add_term(builder, &FN_L1, fit.weight * lambda, s) &&
           add_residual(builder, &fit, expr_sum((const Expr *[]){l, s}, 2, builder->arena), d);
}

static bool build_stable(Builder *builder) {
    const cJSON *root = builder->root;
    if (!json_member(root, "delta") && !json_member(root, "penalty") && !json_member(root, "path"))
        return refuse(builder->tree, root,
                      "spcp needs \"delta\" or \"penalty\"; add one, or use \"type\": \"pcp\"");
    return build(builder) && path_read(builder, &PATH_OF_LOW_RANK, NULL);
}

const ProblemType TYPE_PCP = {
    .keys = KEYS(PCP_KEYS),
    .build = build,
    .if_zero = {"all of D went to S; raise lambda", "all of D went to L; lower lambda"}};

const ProblemType TYPE_SPCP = {
    .keys = KEYS(PCP_KEYS, FIT_KEYS, PATH_KEY),
    .build = build_stable,
    .if_zero = {"raise lambda, or lower delta or penalty", "lower lambda, delta or penalty"}};
