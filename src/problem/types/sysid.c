/* System identification from inputs and outputs (Liu and Vandenberghe, 2009): min |H(y) P|_* over
 * outputs y near the measured ones, where P projects off the row space of the inputs' H(u). */
#include "problem/types/system/sysid.h"

#include "linalg/blas.h"
#include "linalg/entry.h"
#include "linalg/vector.h"
#include "problem/alignment.h"
#include "problem/legends.h"
#include "problem/types/fit.h"

#include <math.h>

static const Key SYSID_KEYS[] = {
    {"u", check_data, REQUIRED},
    {"y", check_data, REQUIRED},
    FIT_KEYS,
    {"rows", check_size, OPTIONAL},
    {"order", check_size, OPTIONAL},
    {"standardize", check_flag, OPTIONAL},
    {0},
};

enum { DEFAULT_ROWS = 15 };

/* An output whose level is this many times lower than another's is all but ignored by one fit. */
static const double UNEVEN_LEVELS = 100;

/* A row serves as a column. */
static bool read_channels(Builder *builder, const char *key, DataRole role, Matrix *channels) {
    const Matrix *data;
    if (!data_read(builder, builder->root, key, role, &data))
        return false;
    *channels = *data;
    if (is_row_or_column(data->shape))
        channels->shape = shape_resized(data->shape, shape_size(data->shape), 1);
    if (data->shape.is_complex)
        return refuse(builder->tree, json_member(builder->root, key),
                      "is complex, but sysid takes real signals; give the real and imaginary parts "
                      "as two columns");
    return matrix_make_dense(channels, builder->arena);
}

static bool check_outputs(Builder *builder, const Experiment *experiment) {
    const cJSON *node = json_member(builder->root, "y");
    Shape u = experiment->u.shape, y = experiment->y.shape;
    if (y.rows != u.rows || y.cols > y.rows)
        return refuse(builder->tree, node,
                      "is " PRI_SHAPE " and u is " PRI_SHAPE "; both need a row for each sample%s",
                      SHAPE_SIDES(y), SHAPE_SIDES(u),
                      y.cols > y.rows || u.cols > u.rows ? " (data takes \"transpose\": true)"
                                                         : "");
    for (Index i = 0; i < y.cols; i++) {
        Index k = 0;
        while (k < y.rows && isnan(experiment->y.values[k + i * y.rows]))
            k++;
        if (k == y.rows)
            return refuse(builder->tree, node, "column %" PRI_INDEX " has no value; leave it out",
                          i + 1);
    }
    return true;
}

/* H(u) must be wider than it is tall, or the projection leaves nothing. */
static bool read_rows(Builder *builder, Experiment *experiment) {
    Shape u = experiment->u.shape;
    Index most = u.rows / (u.cols + 1);
    experiment->rows = json_index(builder->root, "rows", DEFAULT_ROWS);
    return experiment->rows <= most ||
           refuse(builder->tree, builder->root,
                  "rows is %" PRI_INDEX ", but a u of " PRI_SHAPE " allows at most %" PRI_INDEX
                  "; lower rows, or give more samples",
                  experiment->rows, SHAPE_SIDES(u), most);
}

static bool read_order(Builder *builder, Sysid *sysid) {
    Index largest = experiment_largest_order(&sysid->experiment);
    sysid->order = json_index(builder->root, "order", NONE);
    return sysid->order <= largest ||
           refuse(builder->tree, json_member(builder->root, "order"),
                  "is %" PRI_INDEX ", but %" PRI_INDEX " rows allow at most %" PRI_INDEX
                  "; lower it, or change rows",
                  sysid->order, sysid->experiment.rows, largest);
}

static bool find_observed(Sysid *sysid, Arena *arena) {
    const Experiment *experiment = &sysid->experiment;
    Matrix y = experiment->y;
    if (sysid->standardized) {
        if (!matrix_create(y.shape, arena, &y))
            return false;
        scale_columns(y.shape, experiment->y.values, experiment->gains, y.values);
    }
    return entries_observed(&y, NULL, UNSTORED_IS_ZERO, arena, &sysid->observed);
}

static bool warn_of_weak_data(const Sysid *sysid, Warnings *warnings) {
    const Experiment *experiment = &sysid->experiment;
    Index outputs = experiment->y.shape.cols, shifts = experiment->rows * experiment->u.shape.cols;
    double spread =
        vector_abs_max(outputs, experiment->levels) * vector_abs_max(outputs, experiment->gains);
    return (experiment->basis.shape.cols == shifts ||
            warnings_add(
                warnings,
                "u does not excite the system fully: its Hankel matrix has rank %" PRI_INDEX
                " of %" PRI_INDEX ", so the model may hold for such inputs only",
                experiment->basis.shape.cols, shifts)) &&
           (sysid->standardized || spread < UNEVEN_LEVELS ||
            warnings_add(warnings,
                         "the outputs differ %.3g times in size, so the fit neglects the smallest; "
                         "set standardize",
                         spread));
}

static bool assign_legends(Builder *builder) {
    Legend u = legend_of_key(builder, "u"), y = legend_of_key(builder, "y");
    static const char *const like_y[] = {"y", "y_scaled", "simulated", "measured"};
    for (Index k = 0; k < COUNT_OF(like_y); k++)
        if (!legend_assign(builder, like_y[k], y))
            return false;
    return legend_assign(builder, "B", (Legend){.columns = u.columns}) &&
           legend_assign(builder, "C", (Legend){.rows = y.columns}) &&
           legend_assign(builder, "D", (Legend){.rows = y.columns, .columns = u.columns});
}

static bool read_experiment(Builder *builder, Experiment *experiment) {
    return read_channels(builder, "u", DATA_PLAIN, &experiment->u) &&
           read_channels(builder, "y", DATA_WITH_GAPS, &experiment->y) &&
           check_outputs(builder, experiment) && read_rows(builder, experiment);
}

static bool build(Builder *builder) {
    const cJSON *root = builder->root, *standardize = json_member(root, "standardize");
    bool chooses_penalty =
        !json_member(root, "delta") && !json_member(root, "norm") && !json_member(root, "penalty");
    Fit fit = {{.kind = &FN_SUM_SQUARES, .weight = 0.5}, 1};
    Sysid *sysid = builder->details->state = ARENA_NEW(builder->arena, Sysid, 1);
    if (!sysid || !(chooses_penalty || fit_read(builder, &FN_L2, &fit)) ||
        !read_experiment(builder, &sysid->experiment))
        return false;
    Experiment *experiment = &sysid->experiment;
    Shape shape = experiment->y.shape;
    sysid->standardized =
        standardize ? cJSON_IsTrue(standardize) : chooses_penalty && shape.cols > 1;
    const Expr *y = builder_add_variable(builder, sysid->standardized ? "y_scaled" : "y", shape);
    if (!y || !experiment_prepare(experiment, y, builder->arena) || !read_order(builder, sysid) ||
        !find_observed(sysid, builder->arena) ||
        !builder_add_term(builder, &FN_NUCLEAR, fit.weight, experiment->projected) ||
        !fit_add_observed(builder, &fit, y, &sysid->observed))
        return false;
    if (chooses_penalty) {
        builder->details->steering = &SYSID_STEERING;
        builder->details->penalty = &builder->problem->model.terms[0].function.weight;
    }
    return assign_legends(builder) && alignment_warn_of_leak(builder, "u", "y") &&
           warn_of_weak_data(sysid, &builder->problem->warnings);
}

const ProblemType TYPE_SYSID = {.keys = SYSID_KEYS,
                                .build = build,
                                .extras = &SYSID_EXTRAS,
                                .assess = sysid_assess,
                                .if_zero = {IF_FIT_IS_LOOSE}};
