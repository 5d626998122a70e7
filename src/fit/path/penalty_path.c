#include "fit/path/penalty_path.h"

#include "engine/lasso_path.h"
#include "linalg/vector.h"

#include <math.h>

static void free_fit(void *fit) {
    arena_free(&((PathFit *)fit)->storage);
}

bool path_fit_prepare(PathFit *fit, Arena *arena) {
    fit->storage = arena_create(arena->error);
    fit->unit_weights = arena_doubles(arena, fit->model.term_count);
    for (Index i = 0; fit->unit_weights && i < fit->model.term_count; i++)
        fit->unit_weights[i] = fit->model.terms[i].function.weight;
    return fit->unit_weights && arena_defer(arena, free_fit, fit);
}

void path_fit_set_penalty(PathFit *fit, double penalty) {
    for (Index i = 0; i < fit->model.term_count; i++) {
        FunctionSpec *function = &fit->model.terms[i].function;
        if (function->kind->role == ROLE_NORM)
            function->weight = penalty * fit->unit_weights[i];
    }
}

bool path_prepare(PenaltyPath *path, Arena *arena) {
    const Model *model = &path->whole.model;
    Index size = (PATH_COLUMNS + path->folds.count) * path->count;
    double *cells = arena_doubles(arena, size);
    path->training = ARENA_NEW(arena, PathFit, path->folds.count);
    if (!cells || !path->training)
        return false;
    vector_fill(size, NAN, cells);
    for (Index column = 0; column < PATH_COLUMNS; column++)
        path->table[column] = cells + column * path->count;
    path->fold_errors = cells + PATH_COLUMNS * path->count;
    path->keeps_fold_errors = path->folds.count > 0;
    path->status = STATUS_OPTIMAL;
    path->history_count = path->kind->is_low_rank ? 0 : model->variable_count;
    for (Index j = 0; j < path->history_count; j++) {
        Shape shape = model->variables[j].shape;
        if (!matrix_create(shape_resized(shape, shape_size(shape), path->count), arena,
                           &path->history[j]))
            return false;
    }
    return path_fit_prepare(&path->whole, arena);
}

double path_memory(const PenaltyPath *path, bool is_factored) {
    enum { DOUBLES_A_SAMPLE = 4 }; /* its place, its value, its multiplier and its estimate */
    const Model *model = &path->whole.model;
    double point = 0;
    for (Index j = is_factored; j < model->variable_count; j++)
        point += (double)shape_doubles(model->variables[j].shape);
    double fold = point + DOUBLES_A_SAMPLE * (double)path->folds.samples;
    double history = path->history_count > 0 ? point * (double)path->count : 0;
    Arena scratch = arena_create(&(Error){0});
    double lasso = lasso_path_storage(model, path->count, path->folds.count, &scratch);
    arena_free(&scratch);
    return sizeof(double) * (history + lasso + (double)path->folds.count * fold);
}
