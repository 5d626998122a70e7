#include "fit/system/experiment.h"

#include "base/machine.h"
#include "linalg/blas.h"
#include "linalg/decompose.h"
#include "linalg/vector.h"

#include <math.h>

/* A direction of H(u) that is this much weaker than the strongest is only rounding. */
static const double UNEXCITED = 1e-10;

/* The copies of H(u) and H(y) that are held at once, in preparing and in identifying. */
enum { HANKEL_COPIES = 5 };

static double offset_at(const Matrix *offsets, Index channel) {
    return offsets && offsets->count > 0 ? offsets->values[channel] : 0;
}

ColumnSpread column_spread(const Matrix *matrix, Index column) {
    ColumnSpread spread = {0};
    const double *values = matrix->values + column * matrix->shape.rows;
    for (Index k = 0; k < matrix->shape.rows; k++)
        if (!isnan(values[k])) {
            double departure = values[k] - spread.mean;
            spread.mean += departure / (double)++spread.count;
            spread.squares += departure * (values[k] - spread.mean);
        }
    return spread;
}

double column_error(const Matrix *measured, const Matrix *simulated, Index column) {
    double squares = 0;
    for (Index k = column * measured->shape.rows; k < (column + 1) * measured->shape.rows; k++)
        if (!isnan(measured->values[k]))
            squares += pow(simulated->values[k] - measured->values[k], 2);
    return squares;
}

static bool find_means(const Matrix *signal, Arena *arena, Matrix *means) {
    if (!matrix_create((Shape){signal->shape.cols, 1}, arena, means))
        return false;
    for (Index j = 0; j < means->count; j++)
        means->values[j] = column_spread(signal, j).mean;
    return true;
}

bool working_point_of_means(const Signals *signals, Arena *arena, WorkingPoint *point) {
    return find_means(&signals->u, arena, &point->u) && find_means(&signals->y, arena, &point->y);
}

double *samples_as_columns(const Matrix *signal, const Matrix *offsets, const double *levels,
                           Arena *arena) {
    Shape shape = signal->shape;
    double *columns = arena_doubles(arena, signal->count);
    for (Index j = 0; columns && j < shape.cols; j++)
        for (Index k = 0; k < shape.rows; k++)
            columns[j + k * shape.cols] =
                (signal->values[k + j * shape.rows] - offset_at(offsets, j)) /
                (levels ? levels[j] : 1);
    return columns;
}

bool simulate_signals(const StateSpace *system, const WorkingPoint *point, const Matrix *u,
                      Arena *arena, Matrix *y) {
    Shape shape = {u->shape.rows, system->c.shape.rows};
    double *inputs = samples_as_columns(u, &point->u, NULL, arena);
    double *outputs = arena_doubles(arena, shape_size(shape));
    if (!inputs || !outputs || !matrix_create(shape, arena, y) ||
        !state_space_simulate(system, inputs, shape.rows, arena, outputs))
        return false;
    for (Index i = 0; i < shape.cols; i++)
        for (Index k = 0; k < shape.rows; k++)
            y->values[k + i * shape.rows] = outputs[i + k * shape.cols] + offset_at(&point->y, i);
    arena_release(arena, inputs);
    arena_release(arena, outputs);
    return true;
}

static double level_of(const Matrix *signal, const Matrix *offsets, Index channel) {
    ColumnSpread spread = column_spread(signal, channel);
    double level = hypot(sqrt(spread.squares / (double)spread.count),
                         spread.mean - offset_at(offsets, channel));
    return level > 0 ? level : 1;
}

bool experiment_prepare(Experiment *e, const Expr *fitted, Arena *arena) {
    const Matrix *y = &e->measured.y;
    if (!(e->levels = arena_doubles(arena, y->shape.cols)))
        return false;
    for (Index i = 0; i < y->shape.cols; i++)
        e->levels[i] = level_of(y, &e->offsets.y, i);
    e->fitted = fitted;
    e->u = samples_as_columns(&e->measured.u, &e->offsets.u, NULL, arena);
    e->y = samples_as_columns(y, &e->offsets.y, e->levels, arena);
    return e->u && e->y;
}

/* The inputs are brought to one level first, so that their units do not decide the rank. */
static bool span_inputs(const Experiment *e, Arena *arena, Factors *svd) {
    Index inputs = e->measured.u.shape.cols, windows = e->measured.u.shape.rows - e->rows + 1;
    Matrix shifts;
    if (!matrix_create((Shape){windows, e->rows * inputs}, arena, &shifts))
        return false;
    double *entry = shifts.values;
    for (Index j = 0; j < inputs; j++) {
        double gain = 1 / level_of(&e->measured.u, &e->offsets.u, j);
        for (Index shift = 0; shift < e->rows; shift++)
            for (Index k = shift; k < shift + windows; k++)
                *entry++ = gain * e->u[j + k * inputs];
    }
    if (!decompose_svd(&shifts, arena, svd))
        return false;
    while (svd->rank > 0 && svd->sigma[svd->rank - 1] <= UNEXCITED * svd->sigma[0])
        svd->rank--;
    return true;
}

/* Q has orthonormal columns that span the rows of H(u), and `removal` is -Q^T. */
static bool find_basis(const Experiment *e, Arena *arena, Matrix *q, Matrix *removal) {
    Arena scratch = arena_create(arena->error);
    Factors svd;
    bool found = span_inputs(e, &scratch, &svd) &&
                 matrix_create((Shape){svd.rank, svd.shape.rows}, arena, removal);
    if (found) {
        *q = matrix_view(factors_left(&svd), svd.u);
        arena_move(&scratch, svd.u, arena);
        transpose(q->shape, q->values, removal->values);
        vector_scale(removal->count, -1, removal->values, removal->values);
    }
    arena_free(&scratch);
    return found;
}

/* H - (H Q) Q^T, which never forms the projector. */
static const Expr *project(const Experiment *e, const Matrix *q, const Matrix *removal,
                           Arena *arena) {
    OperatorArgs blocks = {.shape = {e->measured.y.shape.cols, 1}, .rows = e->rows};
    const Expr *sequence = expr_apply(&OP_TRANSPOSE, (OperatorArgs){0}, e->fitted, arena);
    const Expr *hankel = expr_apply(&OP_HANKEL, blocks, sequence, arena);
    if (q->count == 0)
        return hankel;
    const Expr *along = expr_apply(&OP_MULTIPLY, (OperatorArgs){.right = q}, hankel, arena);
    const Expr *parts[] = {
        hankel, expr_apply(&OP_MULTIPLY, (OperatorArgs){.right = removal}, along, arena)};
    return expr_sum(parts, COUNT_OF(parts), arena);
}

bool experiment_set_rows(Experiment *e, Index rows, Arena *arena) {
    Shape y = e->measured.y.shape;
    double entries =
        (double)rows * (double)(y.rows - rows + 1) * (double)(y.cols + e->measured.u.shape.cols);
    Matrix *q = ARENA_NEW(arena, Matrix, 1), *removal = ARENA_NEW(arena, Matrix, 1);
    e->rows = rows;
    if (!q || !removal ||
        !machine_can_hold(HANKEL_COPIES * entries * sizeof(double), "the problem", arena->error) ||
        !find_basis(e, arena, q, removal))
        return false;
    e->input_rank = q->shape.cols;
    e->projected = project(e, q, removal, arena);
    e->map = e->projected ? linear_map_create(e->projected, arena) : NULL;
    return e->map != NULL;
}

static double unit_of(const Experiment *e, Index output) {
    return e->standardized ? e->levels[output] : 1;
}

bool experiment_to_variable(const Experiment *e, Arena *arena, Matrix *measured) {
    const Matrix *y = &e->measured.y;
    if (!matrix_create(y->shape, arena, measured))
        return false;
    for (Index k = 0; k < y->count; k++) {
        Index i = k / y->shape.rows;
        measured->values[k] = (y->values[k] - offset_at(&e->offsets.y, i)) / unit_of(e, i);
    }
    return true;
}

bool experiment_from_variable(const Experiment *e, const Matrix *values, Arena *arena,
                              Matrix *outputs) {
    if (!matrix_create(values->shape, arena, outputs))
        return false;
    for (Index k = 0; k < values->count; k++) {
        Index i = k / values->shape.rows;
        outputs->values[k] = values->values[k] * unit_of(e, i) + offset_at(&e->offsets.y, i);
    }
    return true;
}

bool experiment_project(const Experiment *e, double *values, Arena *arena, Matrix *projected) {
    if (!matrix_create(e->projected->shape, arena, projected))
        return false;
    linear_map_apply(e->map, &values, projected->values);
    return true;
}
