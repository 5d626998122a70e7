/* Realization of an impulse response: min |H(x)|_* subject to |x(1..n) - h| <= delta. */
#include "problem/types/system/hankel.h"

#include "base/machine.h"
#include "fit/system/noise.h"
#include "fit/system/singular_values.h"
#include "linalg/vector.h"
#include "ops/hankel.h"
#include "problem/driver.h"
#include "problem/legends.h"
#include "problem/types/fit.h"

#include <math.h>

/* The work of a full decomposition, as the long side times the square of the short one, from which
 * a noisy record takes minutes. */
static const double MINUTES_OF_WORK = 1.5e10;

/* Any solve holds at least so many arrays as long as x. */
enum { LEAST_COPIES = 50 };

static const Key HANKEL_KEYS[] = {
    {"h", check_data, REQUIRED},
    BALL_KEYS,
    {"penalty", check_positive_or_auto, OPTIONAL},
    REAL_KEY,
    {"mask", check_data, OPTIONAL},
    {"length", check_size, OPTIONAL},
    {"rows", check_size, OPTIONAL},
    {"block", check_shape, OPTIONAL},
    {"order", check_size, OPTIONAL},
    {0},
};

static Shape default_block(const Array *h) {
    if (h->axes.count == 3)
        return (Shape){h->axes.sizes[0], h->axes.sizes[1]};
    return (Shape){is_row_or_column(h->matrix.shape) ? 1 : h->matrix.shape.rows, 1};
}

/* Time is seldom the axis that is several times shorter than the first. */
static bool warn_of_layout(Builder *builder, const cJSON *node, const Array *h) {
    Warnings *warnings = &builder->problem->warnings;
    const DataFile *file = data_file_of(builder->tree, node);
    const Index *sizes = h->axes.sizes;
    Shape shape = h->matrix.shape;
    if (h->axes.count == 3)
        return (file && file->source.selection.axis) || sizes[0] < 3 * sizes[2] ||
               warnings_add(warnings,
                            "h is %" PRI_INDEX " x %" PRI_INDEX " x %" PRI_INDEX
                            ", and its last axis is taken for the samples; if the first is time, "
                            "give h \"axis\": 1, and else \"axis\": 3",
                            sizes[0], sizes[1], sizes[2]);
    return is_row_or_column(shape) ||
           warnings_add(warnings,
                        "h is " PRI_SHAPE " and there is no block, so each column is taken for one "
                        "sample of %" PRI_INDEX " outputs; set block to confirm it%s",
                        SHAPE_SIDES(shape), shape.rows,
                        shape.rows > shape.cols
                            ? ", and if its rows are the samples, give h \"transpose\": true"
                            : "");
}

static bool read_record(Builder *builder, HankelProblem *hankel) {
    const cJSON *given = json_member(builder->root, "block");
    const cJSON *node = json_member(builder->root, "h");
    const Array *h = data_read_array(builder, node, DATA_WITH_GAPS);
    const Matrix *samples = h ? &h->matrix : NULL;
    Shape shape;
    if (!h || !fit_choose_field(builder, &samples, &shape))
        return false;
    Shape block = given ? shape_read(given) : default_block(h);
    block.is_complex = shape.is_complex;
    hankel->response =
        (ImpulseResponse){block, shape_size(shape) / shape_size(block), .deadline = INFINITY};
    hankel->h = *samples;
    hankel->h.shape = sequence_shape(block, hankel->response.samples);
    hankel->h.shape.is_complex = samples->shape.is_complex;
    if (!shape_equal(shape, hankel->h.shape) &&
        !(shape_size(block) == 1 && is_row_or_column(shape)))
        return refuse(builder->tree, node,
                      "is " PRI_SHAPE " but block is " PRI_SHAPE
                      "; h needs a row for each entry of a block, and a column for each sample",
                      SHAPE_SIDES(shape), SHAPE_SIDES(block));
    return given || warn_of_layout(builder, node, h);
}

/* The rows that falc chooses for a noisy record do not limit the order. */
static bool read_order(Builder *builder, HankelProblem *hankel) {
    HankelLayout layout = hankel->layout;
    if (hankel->finds_noise && !json_member(builder->root, "rows"))
        layout.rows = (layout.length + 1) / 2;
    hankel->order = json_index(builder->root, "order", NONE);
    return hankel->order <= realization_largest_order(layout) ||
           refuse(builder->tree, json_member(builder->root, "order"),
                  "is %" PRI_INDEX ", but a Hankel matrix of " PRI_SHAPE
                  " allows at most %" PRI_INDEX "; lower it, or change rows or length",
                  hankel->order, SHAPE_SIDES(hankel_shape(layout)),
                  realization_largest_order(layout));
}

/* Adds x, and returns H(x). NULL on failure. */
static const Expr *add_matrix(Builder *builder, HankelProblem *hankel) {
    Index samples = hankel->response.samples;
    Index length =
        json_index(builder->root, "length",
                   hankel->finds_noise ? samples : index_min(2 * samples - 1, MAX_DIMENSION));
    if (length < samples) {
        (void)refuse(builder->tree, json_member(builder->root, "length"),
                     "is %" PRI_INDEX ", but must be at least the %" PRI_INDEX " samples of h",
                     length, samples);
        return NULL;
    }
    Shape block = hankel->response.block;
    Index rows =
        json_index(builder->root, "rows", hankel->finds_noise ? noisy_record_rows(length) : 0);
    const Expr *x = builder_add_variable(builder, "x", sequence_shape(block, length));
    const Expr *matrix =
        expr_apply(&OP_HANKEL, (OperatorArgs){.shape = block, .rows = rows}, x, builder->arena);
    return matrix && operator_is_hankel(matrix->op, &hankel->layout) ? matrix : NULL;
}

/* The observed entries in place, in x's field, with NaN between them. Under a mask that is what the
 * result holds as h. */
static bool spell_out(Builder *builder, HankelProblem *hankel) {
    const Matrix *observed = hankel->observed;
    Matrix all;
    if (!matrix_create(sequence_shape(hankel->response.block, hankel->response.samples),
                       builder->arena, &all))
        return false;
    Index parts = shape_parts(all.shape);
    for (Index k = 0; k < all.count; k++)
        all.values[k * parts] = NAN;
    for (Index k = 0; k < observed->count; k++)
        entry_copy(parts, observed->values + k * shape_parts(observed->shape), 0, all.values,
                   matrix_position(observed, k));
    hankel->response.measured = all.values;
    if (json_member(builder->root, "mask"))
        hankel->h = all;
    return true;
}

/* A record that is said to be exact still has an optimum of high rank if it has noise, which its
 * first samples show unless they have gaps; or if x must bring it to rest beyond its end. */
static bool find_high_rank(const HankelProblem *hankel, Arena *arena, const char **cause) {
    enum { GLIMPSE = 255, LAST_PART = 10 };
    static const double NOISE = 1e-5, LASTING = 0.7;
    const ImpulseResponse *h = &hankel->response;
    Index size = shape_doubles(h->block), samples = index_min(h->samples, GLIMPSE / size + 2);
    Index end = h->samples * size, last = end / LAST_PART;
    Matrix sigma;
    *cause = h->is_exact ? NULL : "noise";
    if (*cause || hankel->observed->count < shape_size(hankel->h.shape))
        return true;
    if (!hankel_singular_values((HankelLayout){h->block, samples, (samples + 1) / 2}, h->measured,
                                (SingularValueGoal){0, INFINITY, MAX_DIMENSION}, arena, &sigma))
        return false;
    if (sigma.count > LAST_PART && sigma.values[sigma.count * 3 / 4] > NOISE * sigma.values[0])
        *cause = "noise";
    else if (hankel->layout.length > h->samples &&
             sqrt(LAST_PART) * vector_norm(last, h->measured + end - last) >
                 LASTING * vector_norm(end, h->measured))
        *cause = "a record that does not die away";
    return true;
}

static bool warn_if_slow(const HankelProblem *hankel, Arena *arena, Warnings *warnings) {
    Shape shape = hankel_shape(hankel->layout);
    double work = (double)shape_doubles(shape) * (double)shape_short_side(shape);
    const char *cause;
    if (hankel->finds_noise || work < MINUTES_OF_WORK)
        return true;
    return find_high_rank(hankel, arena, &cause) &&
           (!cause ||
            warnings_add(warnings,
                         "with %s, a Hankel matrix of " PRI_SHAPE
                         " has a high rank, and may take minutes and gigabytes; \"penalty\": "
                         "\"auto\" takes seconds, and so does a smaller length or rows",
                         cause, SHAPE_SIDES(shape)));
}

static double *penalty_of(const Problem *problem) {
    return &problem->model.terms[0].function.weight;
}

/* The model that gives the noise level may take half of the time. */
static bool denoise(Problem *problem, Sequence *sequence, const Start *start, Arena *arena,
                    Solution *solution) {
    HankelProblem *hankel = problem->details->state;
    ImpulseResponse response = hankel->response;
    response.deadline = clock_seconds() + sequence_seconds_left(sequence) / 2;
    return noisy_record_penalty(&response, hankel->layout, hankel->order, arena,
                                &hankel->first_model, penalty_of(problem)) &&
           sequence_solve(sequence, &problem->model, NULL, start_point(start), arena, solution);
}

static bool recall_penalty(Problem *problem, const StoredResult *result, Arena *arena) {
    return stored_penalty(result, arena->error, penalty_of(problem));
}

static const Driver DENOISING = {.run = denoise, .recall = recall_penalty};

static bool build(Builder *builder) {
    Fit fit;
    HankelProblem *hankel = builder->details->state = ARENA_NEW(builder->arena, HankelProblem, 1);
    if (!hankel || !fit_read(builder, &FN_LINF, &fit) || !read_record(builder, hankel))
        return false;
    hankel->finds_noise = cJSON_IsString(json_member(builder->root, "penalty"));
    hankel->response.by_l1 = fit.function.norm == &FN_L1;
    hankel->response.is_exact = fit.function.kind == &SET_ZERO;
    const Expr *matrix = add_matrix(builder, hankel);
    /* A sparse h is spelt out below, so a vast one must be refused first. */
    if (!matrix || !read_order(builder, hankel) ||
        !machine_can_hold(LEAST_COPIES * (double)hankel_sequence_doubles(hankel->layout) *
                              sizeof(double),
                          "a sequence of that length", builder->arena->error) ||
        !(hankel->observed = fit_read_observed(builder, "h", &hankel->h, UNSTORED_IS_ZERO)) ||
        !spell_out(builder, hankel) ||
        !builder_add_term(builder, &FN_NUCLEAR, hankel->finds_noise ? 1 : fit.weight, matrix) ||
        !fit_add_observed(builder, &fit, builder->variables[0], hankel->observed))
        return false;
    if (hankel->finds_noise)
        driver_set(builder->details, &DENOISING, penalty_of(builder->problem));
    static const char *columns[] = {"frequency", "decay", "amplitude"};
    static const Labels of_modes = {COUNT_OF(columns), columns};
    Legend legend = legend_of_key(builder, "h");
    return legend_assign(builder, "x", legend) && legend_assign(builder, "h", legend) &&
           legend_assign(builder, "simulated", legend) &&
           legend_assign(builder, "modes", (Legend){.columns = &of_modes}) &&
           warn_if_slow(hankel, builder->arena, &builder->problem->warnings);
}

static bool solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                  Solution *solution) {
    HankelProblem *hankel = problem->details->state;
    if (!system_solve(problem, start, monitor, arena, solution, &hankel->response.deadline))
        return false;
    hankel->is_solved = solution->status == STATUS_OPTIMAL;
    return true;
}

const ProblemType TYPE_HANKEL = {.keys = HANKEL_KEYS,
                                 .build = build,
                                 .extras = &HANKEL_EXTRAS,
                                 .solve = solve,
                                 .assess = hankel_assess,
                                 .if_zero = {IF_FIT_IS_LOOSE},
                                 .applier = &HANKEL_APPLIER};
