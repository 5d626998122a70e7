/* Principal component pursuit: min |L|_* + lambda |S|_1 subject to L + S = D, and its stable form,
 * subject to |L + S - D| <= delta. */
#include "problem/types/pcp/pcp.h"

#include "problem/legends.h"
#include "problem/path.h"
#include "problem/refit.h"
#include "problem/shares.h"
#include "problem/types/fit.h"

#include <math.h>

/* A warning is given from this share of missing entries, and this ratio of two columns' spreads. */
static const double MANY_MISSING = 0.2, UNLIKE_SPREADS = 100;

/* clang-format off */
#define PCP_KEYS \
    {"D", check_data, REQUIRED}, \
    {"lambda", check_positive_or_auto, OPTIONAL}, \
    {"mask", check_data, OPTIONAL}, \
    {"standardize", check_flag, OPTIONAL}, \
    REAL_KEY
/* clang-format on */

static bool find_observed(Builder *builder, Pcp *pcp) {
    const Matrix *d = pcp->data;
    pcp->entries = (double)(d->lazy ? d->count : shape_size(d->shape));
    if (d->lazy || (!json_member(builder->root, "mask") && !entries_include_nan(d)))
        return true;
    const Matrix *observed = fit_read_observed(builder, "D", d, UNSTORED_IS_ZERO);
    if (observed && observed->count < shape_size(d->shape)) {
        pcp->observed = observed;
        pcp->entries = (double)observed->count;
    }
    return observed != NULL;
}

static bool standardize(Builder *builder, Shape of_l, Pcp *pcp) {
    Arena *arena = builder->arena;
    Matrix dense, *copy = ARENA_NEW(arena, Matrix, 1);
    if (of_l.is_complex != pcp->data->shape.is_complex)
        return refuse(builder->tree, json_member(builder->root, "standardize"),
                      "a real L cannot have the offsets of a complex D; remove it, or real");
    if (!copy || !pcp_dense_data(pcp, of_l, arena, &dense))
        return false;
    *copy = dense;
    if ((dense.values == pcp->data->values &&
         !value_to_dense(&(Value){.dense = dense}, arena, copy)) ||
        !column_units_find(copy, arena, &pcp->units))
        return false;
    column_units_remove(pcp->units, copy);
    pcp->data = copy;
    return find_observed(builder, pcp);
}

static const char *column_name(const Labels *labels, Index j, Arena *arena) {
    return labels ? arena_format(arena, "'%.40s'", labels->names[j])
                  : arena_format(arena, "%" PRI_INDEX, j + 1);
}

/* The frames of a video, and the columns of a picture or a planted instance, share their units. */
static bool warn_of_units(Builder *builder, const Pcp *pcp) {
    const Matrix *d = pcp->observed ? pcp->observed : pcp->data;
    Legend legend = legend_fitted(legend_of_key(builder, "D"), d->shape);
    if (json_member(builder->root, "standardize") || json_member(builder->root, "generate") ||
        pcp->data->lazy || (d->positions && !pcp->observed) || legend.frame.rows > 0 ||
        legend.bits > 0)
        return true;
    SpreadRange range;
    if (!column_spread_range(d, builder->arena, &range))
        return false;
    if (range.ratio < UNLIKE_SPREADS)
        return true;
    const char *wide = column_name(legend.columns, range.widest, builder->arena);
    const char *narrow = column_name(legend.columns, range.narrowest, builder->arena);
    return wide && narrow &&
           warnings_add(&builder->problem->warnings,
                        "column %s of D varies %.3g times as much as column %s, which hides the "
                        "outliers of that; if their units differ, give \"standardize\": true",
                        wide, range.ratio, narrow);
}

/* Missing entries cost nothing in S but their share in L, so the default weighs S too lightly. */
static bool choose_lambda(Builder *builder, Pcp *pcp) {
    const cJSON *given = json_member(builder->root, "lambda");
    Shape shape = pcp->data->shape;
    double share = pcp->entries / (double)shape_size(shape);
    double standard = pcp_default_lambda(shape);
    pcp->lambda = json_is_auto(given) ? standard / sqrt(share)
                  : given             ? given->valuedouble
                                      : standard;
    return given || share > 1 - MANY_MISSING ||
           warnings_add(&builder->problem->warnings,
                        "%.0f%% of D is missing, and the default lambda then puts too much of D in "
                        "S; give \"lambda\": \"auto\"",
                        100 * (1 - share));
}

static bool assign_legends(Builder *builder) {
    static const char *const like_d[] = {
        "L", "S", "L_standardized", "S_standardized", "L_refit", "outliers", "dual"};
    Legend legend = legend_of_key(builder, "D"), of_columns = {.rows = legend.columns};
    for (Index k = 0; k < COUNT_OF(like_d); k++)
        if (!legend_assign(builder, like_d[k], legend))
            return false;
    return legend_assign(builder, "column_offsets", of_columns) &&
           legend_assign(builder, "column_scales", of_columns) &&
           refit_assign_legends(builder, legend);
}

static bool read_data(Builder *builder, Pcp *pcp, Shape *of_l) {
    bool standardizes = cJSON_IsTrue(json_member(builder->root, "standardize"));
    if (!data_read(builder, builder->root, "D", DATA_WITH_GAPS, &pcp->data))
        return false;
    if (pcp->data->lazy && (standardizes || pcp->refits || pcp->finds_penalty))
        return refuse(builder->tree, builder->root,
                      "ranks cannot share standardize, refit or an automatic penalty; remove the "
                      "first two and give delta or penalty, or solve on one machine");
    return (!pcp->data->lazy || shares_take_data(builder, &pcp->data)) &&
           fit_choose_field(builder, &pcp->data, of_l) && find_observed(builder, pcp) &&
           data_check_time_axis(builder, "D") && warn_of_units(builder, pcp) &&
           (!standardizes || standardize(builder, *of_l, pcp)) && choose_lambda(builder, pcp);
}

/* Under standardize, L and S are derived from the variables, of which the first is written as its
 * factors. */
static bool build_model(Builder *builder, const Fit *fit, Pcp *pcp) {
    Shape shape;
    builder->details->state = pcp;
    if (!read_data(builder, pcp, &shape))
        return false;
    bool scaled = builder->details->factors_only = pcp->units.scales != NULL;
    const Expr *l = builder_add_variable(builder, scaled ? "L_standardized" : "L", shape);
    const Expr *s =
        l ? builder_add_variable(builder, scaled ? "S_standardized" : "S", shape) : NULL;
    builder_write_factors(builder);
    builder->observed = pcp->observed;
    builder->has_offsets = scaled;
    if (!assign_legends(builder) || !builder_add_term(builder, &FN_NUCLEAR, fit->weight, l) ||
        !builder_add_term(builder, &FN_L1, fit->weight * pcp->lambda, s))
        return false;
    const Expr *sum = expr_sum((const Expr *[]){l, s}, 2, builder->arena);
    return pcp->observed ? fit_add_observed(builder, fit, sum, pcp->observed)
                         : fit_add(builder, fit, sum, pcp->data);
}

static bool build(Builder *builder) {
    Fit fit;
    Pcp *pcp = ARENA_NEW(builder->arena, Pcp, 1);
    return pcp && fit_read(builder, &FN_L2, &fit) && build_model(builder, &fit, pcp);
}

static bool build_stable(Builder *builder) {
    const cJSON *root = builder->root, *penalty = json_member(root, "penalty");
    const cJSON *refit = json_member(root, "refit"), *norm = json_member(root, "norm");
    Fit fit;
    Pcp *pcp = ARENA_NEW(builder->arena, Pcp, 1);
    if (!pcp || !fit_read(builder, &FN_L2, &fit))
        return false;
    bool is_unsaid = !penalty && !json_member(root, "delta") && !json_member(root, "path");
    if (is_unsaid && norm)
        return refuse(builder->tree, norm,
                      "is the norm that delta bounds; give delta, or remove it");
    pcp->finds_penalty = is_unsaid || json_is_auto(penalty);
    pcp->refits = refit ? cJSON_IsTrue(refit) : pcp->finds_penalty;
    if (pcp->finds_penalty) {
        fit = (Fit){{.kind = &FN_SUM_SQUARES, .weight = 0.5}, 1};
        driver_set(builder->details, &SPCP_PENALTY_FINDER, &pcp->penalty);
    }
    return build_model(builder, &fit, pcp) && path_read(builder, &PATH_OF_LOW_RANK, NULL);
}

static bool advise(Problem *problem, const Solution *solution, const Statistics *statistics,
                   Arena *arena) {
    (void)arena;
    const Pcp *pcp = problem->details->state;
    double share = (double)statistics->nonzeros / pcp->entries;
    return solution->status != STATUS_OPTIMAL || statistics->rank == 0 || share <= 0.5 ||
           warnings_add(&problem->warnings,
                        "%.0f%% of S is nonzero, as when every entry of D is noisy; \"type\": "
                        "\"spcp\" finds the noise level, and tells the outliers from it",
                        100 * share);
}

const ProblemType TYPE_PCP = {
    .keys = KEYS(PCP_KEYS),
    .build = build,
    .extras = &PCP_EXTRAS,
    .assess = pcp_assess,
    .bytes = pcp_bytes,
    .advise = advise,
    .if_zero = {"all of D went to S; raise lambda", "all of D went to L; lower lambda"},
    .applier = &PCP_APPLIER};

const ProblemType TYPE_SPCP = {
    .keys = KEYS(PCP_KEYS, BALL_KEYS, {"penalty", check_positive_or_auto, OPTIONAL}, PATH_KEY,
                 {"refit", check_flag, OPTIONAL}),
    .build = build_stable,
    .extras = &PCP_EXTRAS,
    .solve = spcp_solve,
    .recall = spcp_recall,
    .assess = pcp_assess,
    .bytes = pcp_bytes,
    .if_zero = {"raise lambda, or lower delta or penalty", "lower lambda, delta or penalty"},
    .applier = &PCP_APPLIER};
