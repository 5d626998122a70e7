/* Realization of an impulse response: min |H(x)|_* subject to |x(1..n) - h| <= delta. */
#include "base/machine.h"
#include "linalg/compare.h"
#include "linalg/decompose.h"
#include "problem/legends.h"
#include "problem/types/fit.h"
#include "problem/types/system/realization.h"

#include <math.h>

static const Key HANKEL_KEYS[] = {
    {"h", check_data, REQUIRED},
    FIT_KEYS,
    REAL_KEY,
    {"length", check_size, OPTIONAL},
    {"rows", check_size, OPTIONAL},
    {"block", check_shape, OPTIONAL},
    {"order", check_size, OPTIONAL},
    {0},
};

/* A poor model misses h by POOR_MISFIT, or by NOTABLE_MISFIT and twice as much as x does. */
static const double POOR_MISFIT = 0.2, NOTABLE_MISFIT = 0.05;

typedef struct {
    Matrix h;    /* laid out as x is */
    Shape block; /* in the field of x */
    const Operator *hankel;
    const Matrix *observed; /* sparse: the entries of h that are known */
    Index order;            /* or NONE */
} Record;

/* A scalar sequence is a column; a block sequence has a column for each sample. */
static Shape sequence_shape(Shape block, Index samples) {
    return shape_size(block) == 1 ? shape_resized(block, samples, 1)
                                  : shape_resized(block, shape_size(block), samples);
}

static Shape default_block(const Array *h) {
    if (h->axes.count == 3)
        return (Shape){h->axes.sizes[0], h->axes.sizes[1]};
    return (Shape){is_row_or_column(h->matrix.shape) ? 1 : h->matrix.shape.rows, 1};
}

static bool read_record(Builder *builder, Record *record) {
    const cJSON *block = json_member(builder->root, "block"),
                *node = json_member(builder->root, "h");
    const Array *h = data_read_array(builder, node, DATA_WITH_GAPS);
    const Matrix *samples = h ? &h->matrix : NULL;
    Shape shape;
    if (!h || !fit_choose_field(builder, &samples, &shape))
        return false;
    record->h = *samples;
    record->block = block ? shape_read(block) : default_block(h);
    record->block.is_complex = shape.is_complex;
    record->h.shape = sequence_shape(record->block, shape_size(shape) / shape_size(record->block));
    record->h.shape.is_complex = samples->shape.is_complex;
    if (!shape_equal(shape, record->h.shape) &&
        !(shape_size(record->block) == 1 && is_row_or_column(shape)))
        return refuse(builder->tree, node,
                      "is " PRI_SHAPE " but block is " PRI_SHAPE
                      "; h needs a row for each entry of a block, and a column for each sample",
                      SHAPE_SIDES(shape), SHAPE_SIDES(record->block));
    return block || h->axes.count == 3 || is_row_or_column(shape) ||
           warnings_add(&builder->problem->warnings,
                        "h is " PRI_SHAPE " and there is no block, so each column is taken for one "
                        "sample of %" PRI_INDEX " outputs; set block to confirm it%s",
                        SHAPE_SIDES(shape), shape.rows,
                        shape.rows > shape.cols
                            ? ", and if its rows are the samples, give h \"transpose\": true"
                            : "");
}

static Index largest_order(const Record *record) {
    return realization_largest_order(record->hankel->output, record->block);
}

static bool read_order(Builder *builder, Record *record) {
    record->order = json_index(builder->root, "order", NONE);
    return record->order <= largest_order(record) ||
           refuse(builder->tree, json_member(builder->root, "order"),
                  "is %" PRI_INDEX ", but a Hankel matrix of " PRI_SHAPE
                  " allows at most %" PRI_INDEX "; lower it, or change rows or length",
                  record->order, SHAPE_SIDES(record->hankel->output), largest_order(record));
}

static bool read_length(Builder *builder, const Record *record, Index *length) {
    Index samples = shape_size(record->h.shape) / shape_size(record->block);
    *length = json_index(builder->root, "length", index_min(2 * samples - 1, MAX_DIMENSION));
    return *length >= samples ||
           refuse(builder->tree, json_member(builder->root, "length"),
                  "is %" PRI_INDEX ", but must be at least the %" PRI_INDEX " samples of h",
                  *length, samples);
}

static bool build(Builder *builder) {
    Fit fit;
    Index length;
    Record *record = builder->details->state = ARENA_NEW(builder->arena, Record, 1);
    if (!record || !fit_read(builder, &FN_LINF, &fit) || !read_record(builder, record) ||
        !read_length(builder, record, &length))
        return false;
    const Expr *x = builder_add_variable(builder, "x", sequence_shape(record->block, length));
    OperatorArgs args = {.shape = record->block, .rows = json_index(builder->root, "rows", 0)};
    const Expr *matrix = expr_apply(&OP_HANKEL, args, x, builder->arena);
    if (!matrix)
        return false;
    record->hankel = matrix->op;
    /* A sparse h is spelt out below, so a vast one must be refused first. */
    if (!read_order(builder, record) ||
        !machine_can_hold((double)shape_doubles(matrix->shape) * sizeof(double),
                          "its Hankel matrix", builder->arena->error))
        return false;
    const Matrix *observed = record->observed =
        fit_read_observed(builder, "h", &record->h, UNSTORED_IS_ZERO);
    Legend legend = legend_of_key(builder, "h");
    return observed && legend_assign(builder, "x", legend) && legend_assign(builder, "h", legend) &&
           builder_add_term(builder, &FN_NUCLEAR, fit.weight, matrix) &&
           fit_add_observed(builder, &fit, x, observed);
}

static void foresee(const Problem *problem, Outputs *outputs) {
    const Record *record = problem->details->state;
    Index order = index_max(record->order, 0);
    outputs_promise(outputs, "sigma", (Shape){shape_short_side(record->hankel->output), 1});
    outputs_promise(outputs, "A", shape_square(record->block, order));
    outputs_promise(outputs, "B", shape_resized(record->block, order, record->block.cols));
    outputs_promise(outputs, "C", shape_resized(record->block, record->block.rows, order));
    outputs_add(outputs, "h",
                (Matrix){record->h.shape, record->h.count, NULL, record->h.positions});
}

static bool analyse(const Record *record, const Point *point, Index order, Arena *arena,
                    Matrix *sigma, StateSpace *system) {
    ImpulseResponse response = {
        .block = record->block, .observed = record->observed, .fitted = &point->variables[0].dense};
    Matrix *matrix = &response.hankel;
    if (!matrix_create(record->hankel->output, arena, matrix))
        return false;
    record->hankel->kind->apply(record->hankel, response.fitted->values, matrix->values);
    *sigma = response.sigma = matrix_view((Shape){shape_short_side(matrix->shape), 1},
                                          decompose_singular_values(matrix, arena));
    bool realized = sigma->values && realization_create(&response, order, arena, system);
    arena_release(arena, matrix->values);
    return realized;
}

static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    const Record *record = problem->details->state;
    Matrix sigma;
    StateSpace system = {0};
    if (!analyse(record, point, record->order, arena, &sigma, &system))
        return false;
    outputs_add(outputs, "sigma", sigma);
    outputs_add(outputs, "A", system.a);
    outputs_add(outputs, "B", system.b);
    outputs_add(outputs, "C", system.c);
    outputs_add(outputs, "h", record->h);
    return true;
}

/* Where falc chose the order, the stored one stands: rounding can tip a close choice. */
static bool check(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    const Record *record = problem->details->state;
    Matrix sigma;
    double difference;
    StateSpace system = {0}, written = state_space_of(stored);
    Index order = record->order != NONE
                      ? record->order
                      : index_min(state_space_order(&written), largest_order(record));
    if (!analyse(record, point, order, arena, &sigma, &system) ||
        !realization_compare(&written, &system, arena, &difference))
        return false;
    if (!(compare_matrices(outputs_find(stored, "sigma"), &sigma) <= ROUNDING))
        *wrong = "sigma";
    else if (!(difference <= MODEL_ROUNDING))
        *wrong = "the realization A, B, C";
    else if (compare_matrices(outputs_find(stored, "h"), &record->h) != 0)
        *wrong = "h";
    return true;
}

static bool warn_if_poor(const Record *record, double misfit, double of_x, Warnings *warnings) {
    bool is_to_blame = !(misfit <= 2 * of_x);
    if (misfit <= (is_to_blame ? NOTABLE_MISFIT : POOR_MISFIT))
        return true;
    return warnings_add(warnings, "the model is poor: its response misses h by %.3g%%; %s",
                        100 * fmin(misfit, INFINITY),
                        !is_to_blame            ? "unless that is noise, lower delta or penalty"
                        : record->order == NONE ? "if h is noisy, raise delta or penalty"
                                                : "try another order, or leave it to falc");
}

static bool assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures) {
    const Record *record = problem->details->state;
    StateSpace system = state_space_of(outputs);
    double misfit, of_x = misfit_of(outputs_find(outputs, "x"), record->observed);
    if (!realization_misfit(&system, record->observed, arena->error, &misfit))
        return false;
    figures_add(figures, "order", (double)state_space_order(&system));
    figures_add(figures, "misfit", misfit);
    Index samples = shape_size(record->h.shape) / shape_size(record->block);
    return warn_if_poor(record, misfit, of_x, &problem->warnings) &&
           state_space_warn_if_unstable(&system, samples, &problem->warnings);
}

const ProblemType TYPE_HANKEL = {.keys = HANKEL_KEYS,
                                 .build = build,
                                 .extras = &(const Extras){foresee, create, check, hankel_rank},
                                 .assess = assess,
                                 .if_zero = {IF_FIT_IS_LOOSE}};
