/* A completion's path: where it begins, and its folds. */
#include "fit/path/origin.h"
#include "linalg/entry.h"
#include "problem/types/completion/completion.h"

#include <math.h>

/* K'y is the centred data itself, and stays sparse. */
static bool find_origin(PenaltyPath *path, Sequence *sequence, Arena *arena, double *penalty) {
    const Completion *completion = path->data;
    return origin_create(path, arena) &&
           origin_spectral_norm(&completion->centred, sequence->settings->seed, arena, penalty);
}

typedef struct {
    Matrix entries; /* sparse */
    double *estimates;
    Offsets offsets; /* of the entries outside the fold */
    Matrix target;   /* those entries, centred, as a column */
} HeldOut;

static bool split(const Matrix *observed, const Folds *folds, Index fold, Arena *arena,
                  Matrix *training, Matrix *held_out) {
    Index size = folds->sizes[fold];
    if (!matrix_create_sparse(observed->shape, observed->count - size, arena, training) ||
        !matrix_create_sparse(observed->shape, size, arena, held_out))
        return false;
    training->count = held_out->count = 0;
    for (Index k = 0; k < observed->count; k++) {
        Matrix *part = folds->of_sample[k] == fold ? held_out : training;
        part->positions[part->count] = observed->positions[k];
        entry_copy(shape_parts(part->shape), observed->values, k, part->values, part->count++);
    }
    return true;
}

/* A column that lies wholly in the fold would be predicted by the mean of other units. That error
 * is the same at every penalty, and may be large enough to drown their differences. */
static void lend_offsets(const Offsets *whole, const Matrix *training, Offsets *offsets) {
    Index rows = training->shape.rows;
    for (Index j = 0; whole->scales && j < training->shape.cols; j++)
        if (matrix_first_from(training, j * rows) == matrix_first_from(training, (j + 1) * rows))
            entry_copy(whole->parts, whole->columns, j, offsets->columns, j);
}

/* The noise that the penalty must outweigh has a spectral norm that grows as the root of the
 * number of entries. */
static bool train(PenaltyPath *path, Index fold, Arena *arena) {
    PathFit *fit = &path->training[fold];
    const Completion *completion = path->data;
    const Folds *folds = &path->folds;
    HeldOut *held = fit->held_out = ARENA_NEW(arena, HeldOut, 1);
    Matrix training, centred;
    if (!held || !split(completion->observed, folds, fold, arena, &training, &held->entries) ||
        !offsets_fit(&training, completion->shape, completion->centering, arena, &held->offsets,
                     &centred))
        return false;
    lend_offsets(&completion->offsets, &training, &held->offsets);
    if (centred.values != training.values)
        arena_release(arena, training.values);
    held->estimates = arena_doubles(arena, held->entries.count * shape_parts(completion->shape));
    held->target = matrix_view(shape_resized(centred.shape, centred.count, 1), centred.values);

    const Model *whole = &path->whole.model;
    Term norm = whole->terms[0], residual = whole->terms[path->residual_term];
    OperatorArgs kept = {.positions = centred.positions, .count = centred.count};
    norm.function.weight = sqrt(folds_training_share(folds, fold));
    residual.of = expr_apply(&OP_SELECT, kept, norm.of, arena);
    residual.minus = &held->target;
    fit->model = (Model){.variables = whole->variables, .variable_count = whole->variable_count};
    return held->estimates && model_add_term(&fit->model, norm, arena) &&
           model_add_term(&fit->model, residual, arena);
}

/* In the deviations of all the data, so that every fold has the same units. */
static double score(const PenaltyPath *path, Index fold) {
    const PathFit *fit = &path->training[fold];
    const Completion *completion = path->data;
    const HeldOut *held = fit->held_out;
    const Matrix *entries = &held->entries;
    const double *scales = completion->offsets.scales;
    completion_estimate(fit->latest.point.variables, &held->offsets, entries->count,
                        entries->positions, held->estimates);
    double squares = 0;
    for (Index k = 0; k < entries->count; k++) {
        Scalar error = scalar_at(shape_parts(completion->shape), held->estimates, k) -
                       scalar_at(shape_parts(entries->shape), entries->values, k);
        if (scales)
            error /= scales[entries->positions[k] / entries->shape.rows];
        squares += scalar_dot(2, error, error);
    }
    return squares;
}

const PathKind PATH_OF_COMPLETION = {.default_count = LOW_RANK_PATH_COUNT,
                                     .is_low_rank = true,
                                     .find_origin = find_origin,
                                     .train = train,
                                     .score = score};
