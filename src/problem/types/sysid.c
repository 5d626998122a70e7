/* System identification from inputs and outputs (Liu and Vandenberghe, 2009): min |H(y) P|_* over
 * outputs y near the measured ones, where P projects off the row space of the inputs' H(u). */
#include "problem/types/system/sysid.h"

#include "fit/system/penalty_search.h"
#include "linalg/entry.h"
#include "problem/alignment.h"
#include "problem/driver.h"
#include "problem/legends.h"
#include "problem/types/fit.h"

#include <math.h>

static bool check_record(ProblemTree *tree, const cJSON *node) {
    return check_object(tree, node, KEYS({"u", check_data, REQUIRED}, {"y", check_data, REQUIRED}),
                        NULL);
}

static const Key SYSID_KEYS[] = {
    {"u", check_data, REQUIRED},
    {"y", check_data, REQUIRED},
    FIT_KEYS,
    {"rows", check_size, OPTIONAL},
    {"order", check_size, OPTIONAL},
    {"standardize", check_flag, OPTIONAL},
    {"center", check_flag, OPTIONAL},
    {"validate", check_record, OPTIONAL},
    {0},
};

enum { DEFAULT_ROWS = 15 };

/* An output whose level is this many times lower than another's is all but ignored by one fit. */
static const double UNEVEN_LEVELS = 100;

/* A row serves as a column. */
static bool read_channels(Builder *builder, const cJSON *record, const char *key, DataRole role,
                          Matrix *channels) {
    const Matrix *data;
    if (!data_read(builder, record, key, role, &data))
        return false;
    *channels = *data;
    if (is_row_or_column(data->shape))
        channels->shape = shape_resized(data->shape, shape_size(data->shape), 1);
    if (data->shape.is_complex)
        return refuse(builder->tree, json_member(record, key),
                      "is complex, but sysid takes real signals; give the real and imaginary parts "
                      "as two columns");
    return matrix_make_dense(channels, builder->arena);
}

static bool read_signals(Builder *builder, const cJSON *record, Signals *signals) {
    if (!read_channels(builder, record, "u", DATA_PLAIN, &signals->u) ||
        !read_channels(builder, record, "y", DATA_WITH_GAPS, &signals->y))
        return false;
    const cJSON *node = json_member(record, "y");
    Shape u = signals->u.shape, y = signals->y.shape;
    if (y.rows != u.rows || y.cols > y.rows)
        return refuse(builder->tree, node,
                      "is " PRI_SHAPE " and u is " PRI_SHAPE "; both need a row for each sample%s",
                      SHAPE_SIDES(y), SHAPE_SIDES(u),
                      y.cols > y.rows || u.cols > u.rows ? " (data takes \"transpose\": true)"
                                                         : "");
    for (Index i = 0; i < y.cols; i++)
        if (column_spread(&signals->y, i).count == 0)
            return refuse(builder->tree, node, "column %" PRI_INDEX " has no value; leave it out",
                          i + 1);
    return true;
}

static bool read_validation(Builder *builder, Sysid *sysid) {
    const cJSON *node = json_member(builder->root, "validate");
    const Signals *first = &sysid->experiment.measured, *second = &sysid->validation;
    if (!node)
        return true;
    return read_signals(builder, node, &sysid->validation) &&
           ((second->u.shape.cols == first->u.shape.cols &&
             second->y.shape.cols == first->y.shape.cols) ||
            refuse(builder->tree, node,
                   "has a u of " PRI_SHAPE " and a y of " PRI_SHAPE
                   ", but the first record has " PRI_SHAPE " and " PRI_SHAPE
                   "; give it the same columns",
                   SHAPE_SIDES(second->u.shape), SHAPE_SIDES(second->y.shape),
                   SHAPE_SIDES(first->u.shape), SHAPE_SIDES(first->y.shape)));
}

/* Where falc chooses the rows, it starts with enough for the order that is asked. */
static bool read_rows_and_order(Builder *builder, bool grows_rows, Sysid *sysid) {
    Experiment *experiment = &sysid->experiment;
    Index rows = json_index(builder->root, "rows", DEFAULT_ROWS);
    Index most = experiment_most_rows(experiment), outputs = experiment->measured.y.shape.cols;
    sysid->order = json_index(builder->root, "order", NONE);
    if (rows > most)
        return refuse(builder->tree, builder->root,
                      "rows is %" PRI_INDEX ", but a u of " PRI_SHAPE " allows at most %" PRI_INDEX
                      "; lower rows, or give more samples",
                      rows, SHAPE_SIDES(experiment->measured.u.shape), most);
    while (grows_rows && (rows - 1) * outputs < sysid->order && 4 * rows <= most)
        rows *= 2;
    if (!experiment_set_rows(experiment, rows, builder->arena))
        return false;
    return sysid->order <= experiment_largest_order(experiment) ||
           refuse(builder->tree, json_member(builder->root, "order"),
                  "is %" PRI_INDEX ", but %" PRI_INDEX " rows allow at most %" PRI_INDEX
                  "; lower it, or change rows",
                  sysid->order, rows, experiment_largest_order(experiment));
}

static bool warn_of_weak_data(const Experiment *experiment, Warnings *warnings) {
    Index shifts = experiment->rows * experiment->measured.u.shape.cols;
    double highest = 0, lowest = INFINITY;
    for (Index i = 0; i < experiment->measured.y.shape.cols; i++) {
        highest = fmax(highest, experiment->levels[i]);
        lowest = fmin(lowest, experiment->levels[i]);
    }
    return (experiment->input_rank == shifts ||
            warnings_add(
                warnings,
                "u does not excite the system fully: its Hankel matrix has rank %" PRI_INDEX
                " of %" PRI_INDEX ", so the model may hold for such inputs only",
                experiment->input_rank, shifts)) &&
           (experiment->standardized || highest < UNEVEN_LEVELS * lowest ||
            warnings_add(warnings,
                         "the outputs differ %.3g times in size, so the fit neglects the smallest; "
                         "set standardize",
                         highest / lowest));
}

static bool assign_legends(Builder *builder) {
    Legend u = legend_of_key(builder, "u"), y = legend_of_key(builder, "y");
    static const char *const like_y[] = {"y", "y_scaled", "simulated", "measured"};
    for (Index k = 0; k < COUNT_OF(like_y); k++)
        if (!legend_assign(builder, like_y[k], y))
            return false;
    return legend_assign(builder, "B", (Legend){.columns = u.columns}) &&
           legend_assign(builder, "C", (Legend){.rows = y.columns}) &&
           legend_assign(builder, "D", (Legend){.rows = y.columns, .columns = u.columns}) &&
           legend_assign(builder, "u_offsets", (Legend){.rows = u.columns}) &&
           legend_assign(builder, "y_offsets", (Legend){.rows = y.columns});
}

static bool search_penalty(Problem *problem, Sequence *sequence, const Start *start, Arena *arena,
                           Solution *solution) {
    Sysid *sysid = problem->details->state;
    PenaltySearch search = {&sysid->experiment, problem->model.terms, &problem->model, sysid->order,
                            .grows_rows = !json_member(problem->details->tree->root, "rows")};
    return penalty_search_run(&search, sequence, start_point(start), arena, solution);
}

/* A result of an earlier release names no rows, and has the first. */
static bool recall_choice(Problem *problem, const StoredResult *result, Arena *arena) {
    Sysid *sysid = problem->details->state;
    Experiment *experiment = &sysid->experiment;
    Term *nuclear_norm = problem->model.terms;
    double rows = json_number(result->summary, "rows", 0);
    if (!json_member(problem->details->tree->root, "rows") && rows > (double)experiment->rows &&
        rows <= (double)experiment_most_rows(experiment)) {
        if (!experiment_set_rows(experiment, (Index)rows, arena))
            return false;
        nuclear_norm->of = experiment->projected;
    }
    return stored_penalty(result, arena->error, &nuclear_norm->function.weight);
}

static const Driver PENALTY_SEARCH = {.run = search_penalty, .recall = recall_choice};

static bool add_terms(Builder *builder, const Experiment *experiment, const Fit *fit) {
    Matrix measured, *observed = ARENA_NEW(builder->arena, Matrix, 1);
    return observed && experiment_to_variable(experiment, builder->arena, &measured) &&
           entries_observed(&measured, NULL, UNSTORED_IS_ZERO, builder->arena, observed) &&
           builder_add_term(builder, &FN_NUCLEAR, fit->weight, experiment->projected) &&
           fit_add_observed(builder, fit, experiment->fitted, observed);
}

static bool build(Builder *builder) {
    const cJSON *root = builder->root, *standardize = json_member(root, "standardize");
    bool chooses_penalty =
        !json_member(root, "delta") && !json_member(root, "norm") && !json_member(root, "penalty");
    Fit fit = {{.kind = &FN_SUM_SQUARES, .weight = 0.5}, 1};
    Sysid *sysid = builder->details->state = ARENA_NEW(builder->arena, Sysid, 1);
    if (!sysid || !(chooses_penalty || fit_read(builder, &FN_L2, &fit)) ||
        !read_signals(builder, root, &sysid->experiment.measured) ||
        !read_validation(builder, sysid))
        return false;
    Experiment *experiment = &sysid->experiment;
    Shape shape = experiment->measured.y.shape;
    experiment->standardized =
        standardize ? cJSON_IsTrue(standardize) : chooses_penalty && shape.cols > 1;
    if (cJSON_IsTrue(json_member(root, "center")) &&
        !working_point_of_means(&experiment->measured, builder->arena, &experiment->offsets))
        return false;
    const Expr *y =
        builder_add_variable(builder, sysid_is_rescaled(sysid) ? "y_scaled" : "y", shape);
    if (!y || !experiment_prepare(experiment, y, builder->arena) ||
        !read_rows_and_order(builder, chooses_penalty && !json_member(root, "rows"), sysid) ||
        !add_terms(builder, experiment, &fit))
        return false;
    if (chooses_penalty)
        driver_set(builder->details, &PENALTY_SEARCH,
                   &builder->problem->model.terms[0].function.weight);
    return assign_legends(builder) && alignment_warn_of_leak(builder, "u", "y") &&
           warn_of_weak_data(experiment, &builder->problem->warnings);
}

static bool solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                  Solution *solution) {
    Sysid *sysid = problem->details->state;
    return system_solve(problem, start, monitor, arena, solution, &sysid->deadline);
}

const ProblemType TYPE_SYSID = {.keys = SYSID_KEYS,
                                .build = build,
                                .extras = &SYSID_EXTRAS,
                                .solve = solve,
                                .assess = sysid_assess,
                                .if_zero = {IF_FIT_IS_LOOSE},
                                .applier = &SYSID_APPLIER};
