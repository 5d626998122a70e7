#include "fit/path/table.h"

#include "linalg/vector.h"

#include <math.h>

double path_relative_penalty(const PenaltyPath *path, Index row) {
    return pow(path->ratio, (double)row / (double)index_max(path->count - 1, 1));
}

Index path_size_of(const PenaltyPath *path, const Point *point) {
    const Value *value = &point->variables[0];
    if (path->kind->is_low_rank)
        return value->factors.rank;
    Index nonzeros = 0;
    for (Index k = 0; k < value->dense.count; k++)
        nonzeros += !entry_is_zero(shape_parts(value->dense.shape), value->dense.values, k);
    return nonzeros;
}

static double *history_column(const PenaltyPath *path, Index variable, Index row) {
    return path->history[variable].values + row * shape_column(path->history[variable].shape);
}

static double *fold_column(const PenaltyPath *path, Index fold) {
    return path->fold_errors + fold * path->count;
}

HeldOutError path_held_out_error(const PenaltyPath *path, Index row) {
    const Folds *folds = &path->folds;
    double mean = 0, variance = 0;
    for (Index fold = 0; fold < folds->count; fold++)
        mean += folds->weights[fold] / folds->total_weight * fold_column(path, fold)[row];
    for (Index fold = 0; fold < folds->count; fold++) {
        double deviation = fold_column(path, fold)[row] - mean;
        variance += folds->weights[fold] / folds->total_weight * deviation * deviation;
    }
    return (HeldOutError){mean, sqrt(variance / (double)(folds->count - 1))};
}

/* Counts the rows that every fit has now solved. */
static void complete_rows(PenaltyPath *path) {
    Index rows = path->whole.solved;
    for (Index fold = 0; fold < path->folds.count; fold++)
        rows = index_min(rows, path->training[fold].solved);
    for (Index row = path->rows; path->folds.count > 0 && row < rows; row++) {
        HeldOutError error = path_held_out_error(path, row);
        path->table[PATH_CV_ERROR][row] = error.mean;
        path->table[PATH_CV_SPREAD][row] = error.standard_error;
    }
    path->rows = rows;
}

void path_record_fit(PenaltyPath *path, Index row, const Point *point,
                     const Certificate *certificate) {
    path->table[PATH_OBJECTIVE][row] = certificate->objective;
    path->table[PATH_GAP][row] = certificate->gap;
    path->table[PATH_SIZE][row] = (double)path_size_of(path, point);
    for (Index j = 0; j < path->history_count; j++)
        vector_copy(shape_column(path->history[j].shape), point->variables[j].dense.values,
                    history_column(path, j, row));
    path->whole.solved = index_max(path->whole.solved, row + 1);
    complete_rows(path);
}

void path_record_fold(PenaltyPath *path, Index fold, double squares) {
    fold_column(path, fold)[path->training[fold].solved++] = squares / path->folds.weights[fold];
    complete_rows(path);
}

Index path_choice(const PenaltyPath *path) {
    if (path->folds.count == 0)
        return path->rows - 1;
    const double *errors = path->table[PATH_CV_ERROR];
    Index best = 0, row = 0;
    for (Index k = 1; k < path->rows; k++)
        best = errors[k] < errors[best] ? k : best;
    double slack = path->within_one_error ? path->table[PATH_CV_SPREAD][best] : 0;
    while (errors[row] > errors[best] + slack && row < best)
        row++;
    return row;
}

bool path_point(const PenaltyPath *path, Index row, Arena *arena, Point *point) {
    const Model *model = &path->whole.model;
    *point = (Point){.variables = ARENA_NEW(arena, Value, model->variable_count),
                     .duals = ARENA_NEW(arena, Matrix, model->term_count)};
    for (Index j = 0; point->variables && j < path->history_count; j++)
        point->variables[j].dense =
            matrix_view(model->variables[j].shape, history_column(path, j, row));
    return point->variables && point->duals;
}

Index path_fold_rows(const PenaltyPath *path) {
    Index rows = 0;
    for (Index fold = 0; fold < path->folds.count; fold++)
        rows = index_max(rows, path->training[fold].solved);
    return rows;
}

void path_truncate(PenaltyPath *path, Index rows) {
    path->rows = index_min(path->rows, rows);
    for (Index fold = 0; fold < path->folds.count; fold++)
        for (Index *solved = &path->training[fold].solved; *solved > rows;)
            fold_column(path, fold)[--*solved] = NAN;
}

/* How many rows a stored matrix of so many columns has; NONE if it is another. Some formats store
 * a matrix without rows as 0 x 0. */
static Index rows_of(const Matrix *stored, Index columns) {
    if (!stored || stored->shape.is_complex)
        return NONE;
    return stored->count == 0 ? 0 : stored->shape.cols == columns ? stored->shape.rows : NONE;
}

static void restore_fold(PenaltyPath *path, Index fold, const Matrix *stored) {
    Index rows = stored ? rows_of(stored, path->folds.count) : 0;
    Index *solved = &path->training[fold].solved;
    double *errors = fold_column(path, fold);
    if (rows > 0)
        vector_copy(rows, stored->values + fold * rows, errors);
    for (*solved = path->rows; *solved < rows && isfinite(errors[*solved]);)
        ++*solved;
}

bool path_restore(PenaltyPath *path, const StoredPath *stored) {
    Index rows = rows_of(stored->table, PATH_COLUMNS);
    Index fold_rows = stored->fold_errors ? rows_of(stored->fold_errors, path->folds.count) : rows;
    if (rows == NONE || fold_rows < rows || fold_rows > path->count)
        return false;
    for (Index j = 0; rows > 0 && j < path->history_count; j++)
        if (!stored->history[j] ||
            matrix_doubles(stored->history[j]) != rows * shape_column(path->history[j].shape))
            return false;
    for (Index j = 0; rows > 0 && j < path->history_count; j++)
        vector_copy(matrix_doubles(stored->history[j]), stored->history[j]->values,
                    path->history[j].values);
    for (Index column = 0; rows > 0 && column < PATH_COLUMNS; column++)
        vector_copy(rows, stored->table->values + column * rows, path->table[column]);
    path->whole.solved = path->rows = rows;
    path->keeps_fold_errors &= stored->fold_errors || rows == 0;
    for (Index fold = 0; fold < path->folds.count; fold++)
        restore_fold(path, fold, stored->fold_errors);
    return true;
}
