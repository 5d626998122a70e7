#include "problem/path/table.h"

#include "linalg/vector.h"
#include "problem/legends.h"

#include <math.h>

static const Labels HEADER = {.count = PATH_COLUMNS,
                              .names = (const char *[]){[PATH_PENALTY] = "penalty",
                                                        [PATH_OBJECTIVE] = "objective",
                                                        [PATH_GAP] = "gap",
                                                        [PATH_SIZE] = "size",
                                                        [PATH_CV_ERROR] = "cv_error",
                                                        [PATH_CV_SPREAD] = "cv_spread"}};

static bool add_history(Builder *builder, const Variable *variable, Path *path) {
    Index j = path->history_count++;
    Shape shape = shape_resized(variable->shape, shape_size(variable->shape), path->count);
    Legend legend = legend_assigned(builder->details, variable->name);
    path->history_names[j] = arena_format(builder->arena, "%s_path", variable->name);
    return path->history_names[j] && matrix_create(shape, builder->arena, &path->history[j]) &&
           legend_assign(builder, path->history_names[j], (Legend){.rows = legend.rows});
}

bool path_table_create(Builder *builder, Path *path) {
    double *cells = arena_doubles(builder->arena, PATH_COLUMNS * path->count);
    if (!cells)
        return false;
    vector_fill(PATH_COLUMNS * path->count, NAN, cells);
    for (Index column = 0; column < PATH_COLUMNS; column++)
        path->table[column] = cells + column * path->count;
    const Model *model = &path->whole.model;
    for (Index j = 0; !path->kind->is_low_rank && j < model->variable_count; j++)
        if (!add_history(builder, &model->variables[j], path))
            return false;
    return legend_assign(builder, "path", (Legend){.columns = &HEADER});
}

void path_table_set_grid(Path *path, double largest) {
    double steps = (double)index_max(path->count - 1, 1);
    for (Index row = 0; row < path->count; row++)
        path->table[PATH_PENALTY][row] = largest * pow(path->ratio, (double)row / steps);
}

Index path_size_of(const Path *path, const Point *point) {
    const Value *value = &point->variables[0];
    if (path->kind->is_low_rank)
        return value->factors.rank;
    Index nonzeros = 0, parts = shape_parts(value->dense.shape);
    for (Index k = 0; k < value->dense.count; k++)
        nonzeros +=
            value->dense.values[k * parts] != 0 || value->dense.values[k * parts + parts - 1] != 0;
    return nonzeros;
}

/* The doubles in one of its columns. */
static Index height_of(const Matrix *history) {
    return history->shape.rows * shape_parts(history->shape);
}

void path_table_note_fit(Path *path, Index row, const Solution *solution) {
    path->table[PATH_OBJECTIVE][row] = solution->certificate.objective;
    path->table[PATH_GAP][row] = solution->certificate.gap;
    path->table[PATH_SIZE][row] = (double)path_size_of(path, &solution->point);
    for (Index j = 0; j < path->history_count; j++) {
        Index height = height_of(&path->history[j]);
        vector_copy(height, solution->point.variables[j].dense.values,
                    path->history[j].values + row * height);
    }
}

/* A fold counts by its size, in the spread as in the mean. */
void path_table_note_errors(Path *path, Index row) {
    const Folds *folds = &path->folds;
    double mean = 0, variance = 0, samples = (double)folds->samples;
    for (Index fold = 0; fold < folds->count; fold++)
        mean += path->fits[fold].squares[row] / samples;
    for (Index fold = 0; fold < folds->count; fold++) {
        double size = (double)folds->sizes[fold];
        double deviation = path->fits[fold].squares[row] / size - mean;
        variance += size / samples * deviation * deviation;
    }
    path->table[PATH_CV_ERROR][row] = mean;
    path->table[PATH_CV_SPREAD][row] = sqrt(variance / (double)(folds->count - 1));
}

Index path_table_choice(const Path *path) {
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

bool path_table_point(const Path *path, Index row, Arena *arena, Point *point) {
    const Model *model = &path->whole.model;
    *point = (Point){.variables = ARENA_NEW(arena, Value, model->variable_count),
                     .duals = ARENA_NEW(arena, Matrix, model->term_count)};
    for (Index j = 0; !arena->exhausted && j < path->history_count; j++) {
        double *column = path->history[j].values + row * height_of(&path->history[j]);
        point->variables[j].dense = matrix_view(model->variables[j].shape, column);
    }
    return !arena->exhausted;
}

static Matrix first_columns(const Matrix *history, Index count) {
    return matrix_view(shape_resized(history->shape, history->shape.rows, count), history->values);
}

bool path_table_load(Path *path, const Outputs *stored) {
    const Matrix *table = outputs_find(stored, "path");
    Index rows = table ? table->count / PATH_COLUMNS : 0;
    if (!table || rows > path->count || (rows > 0 && table->shape.cols != PATH_COLUMNS))
        return false;
    for (Index j = 0; rows > 0 && j < path->history_count; j++) {
        const Matrix *found = outputs_find(stored, path->history_names[j]);
        Matrix kept = first_columns(&path->history[j], rows);
        if (!found || matrix_doubles(found) != matrix_doubles(&kept))
            return false;
        vector_copy(matrix_doubles(&kept), found->values, kept.values);
    }
    for (Index column = 0; column < PATH_COLUMNS; column++)
        vector_copy(rows, table->values + column * rows, path->table[column]);
    path->rows = rows;
    return true;
}

void path_table_foresee(const Problem *problem, Outputs *outputs) {
    const Path *path = problem->details->path;
    outputs_promise(outputs, "path", (Shape){0, PATH_COLUMNS});
    for (Index j = 0; j < path->history_count; j++)
        outputs_promise(outputs, path->history_names[j], path->history[j].shape);
}

bool path_table_write(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    (void)point;
    const Path *path = problem->details->path;
    Matrix table;
    if (!matrix_create((Shape){path->rows, PATH_COLUMNS}, arena, &table))
        return false;
    for (Index column = 0; column < PATH_COLUMNS; column++)
        vector_copy(path->rows, path->table[column], table.values + column * path->rows);
    outputs_add(outputs, "path", table);
    for (Index j = 0; j < path->history_count; j++)
        outputs_add(outputs, path->history_names[j], first_columns(&path->history[j], path->rows));
    return true;
}
