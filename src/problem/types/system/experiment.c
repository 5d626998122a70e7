#include "problem/types/system/experiment.h"

#include "base/machine.h"
#include "linalg/blas.h"
#include "linalg/decompose.h"
#include "linalg/vector.h"

#include <math.h>

/* A direction of H(u) that is this much weaker than the strongest is only rounding. */
static const double UNEXCITED = 1e-10;

/* The copies of H(u) and H(y) that are held at once, in preparing and in identifying. */
enum { HANKEL_COPIES = 5 };

static double level_of(Index samples, const double *channel) {
    double squares = 0, count = 0;
    for (Index k = 0; k < samples; k++)
        if (!isnan(channel[k])) {
            squares += channel[k] * channel[k];
            count++;
        }
    return squares > 0 ? sqrt(squares / count) : 1;
}

/* The inputs are brought to one level first, so that their units do not decide the rank. */
static bool span_inputs(const Experiment *experiment, Arena *arena, Factors *svd) {
    Index samples = experiment->u.shape.rows, windows = experiment_windows(experiment);
    Matrix shifts;
    if (!matrix_create((Shape){windows, experiment->rows * experiment->u.shape.cols}, arena,
                       &shifts))
        return false;
    double *column = shifts.values;
    for (Index j = 0; j < experiment->u.shape.cols; j++) {
        const double *input = experiment->u.values + j * samples;
        double gain = 1 / level_of(samples, input);
        for (Index shift = 0; shift < experiment->rows; shift++, column += windows)
            vector_scale(windows, gain, input + shift, column);
    }
    if (!decompose_svd(&shifts, arena, svd))
        return false;
    while (svd->rank > 0 && svd->sigma[svd->rank - 1] <= UNEXCITED * svd->sigma[0])
        svd->rank--;
    return true;
}

static bool find_basis(Experiment *experiment, Arena *arena) {
    Arena scratch = arena_create(arena->error);
    Matrix *basis = &experiment->basis, *removal = &experiment->removal;
    Factors svd;
    bool found = span_inputs(experiment, &scratch, &svd) &&
                 matrix_create((Shape){svd.rank, svd.shape.rows}, arena, removal);
    if (found) {
        *basis = matrix_view(factors_left(&svd), svd.u);
        arena_move(&scratch, svd.u, arena);
        transpose(basis->shape, basis->values, removal->values);
        vector_scale(removal->count, -1, removal->values, removal->values);
    }
    arena_free(&scratch);
    return found;
}

/* H - (H Q) Q^T, which never forms the projector. */
static const Expr *project(const Experiment *experiment, const Expr *outputs, Arena *arena) {
    OperatorArgs blocks = {.shape = {experiment->y.shape.cols, 1}, .rows = experiment->rows};
    const Expr *sequence = expr_apply(&OP_TRANSPOSE, (OperatorArgs){0}, outputs, arena);
    const Expr *hankel = expr_apply(&OP_HANKEL, blocks, sequence, arena);
    if (experiment->basis.count == 0)
        return hankel;
    const Expr *along =
        expr_apply(&OP_MULTIPLY, (OperatorArgs){.right = &experiment->basis}, hankel, arena);
    const Expr *parts[] = {
        hankel,
        expr_apply(&OP_MULTIPLY, (OperatorArgs){.right = &experiment->removal}, along, arena)};
    return expr_sum(parts, COUNT_OF(parts), arena);
}

bool experiment_prepare(Experiment *experiment, const Expr *outputs, Arena *arena) {
    Shape shape = experiment->y.shape;
    double entries = (double)experiment->rows * (double)experiment_windows(experiment) *
                     (double)(shape.cols + experiment->u.shape.cols);
    experiment->levels = arena_doubles(arena, shape.cols);
    experiment->gains = arena_doubles(arena, shape.cols);
    if (arena->exhausted ||
        !machine_can_hold(HANKEL_COPIES * entries * sizeof(double), "the problem", arena->error) ||
        !find_basis(experiment, arena))
        return false;
    for (Index i = 0; i < shape.cols; i++) {
        experiment->levels[i] = level_of(shape.rows, experiment->y.values + i * shape.rows);
        experiment->gains[i] = 1 / experiment->levels[i];
    }
    experiment->projected = project(experiment, outputs, arena);
    experiment->map =
        experiment->projected ? linear_map_create(experiment->projected, arena) : NULL;
    return experiment->map != NULL;
}

bool experiment_project(const Experiment *experiment, double *outputs, Arena *arena,
                        Matrix *projected) {
    if (!matrix_create(experiment->projected->shape, arena, projected))
        return false;
    linear_map_apply(experiment->map, &outputs, projected->values);
    return true;
}

ChannelError experiment_error(const Experiment *experiment, const Matrix *response, Index output) {
    Index samples = experiment->y.shape.rows, count = 0;
    double squares = 0;
    for (Index k = output * samples; k < (output + 1) * samples; k++)
        if (!isnan(experiment->y.values[k])) {
            double error =
                (response->values[k] - experiment->y.values[k]) * experiment->gains[output];
            squares += error * error;
            count++;
        }
    return (ChannelError){count, squares / (double)count};
}
