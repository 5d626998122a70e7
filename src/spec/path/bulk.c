#include "spec/path/bulk.h"

#include "engine/lasso/path.h"
#include "linalg/vector.h"
#include "spec/path/table.h"

/* A row counts once all its folds are done. So a long job takes a few rows at a time, and loses
 * little when it is stopped, though each stretch must factorise its support afresh. */
static const double LONG_JOB = 1e8; /* entries times folds */
enum { SHORT_STRETCH = 10 };

typedef struct {
    Course *course;
    Path *path;
    LassoPath lasso;
    Stretch stretch;
    double *starts; /* of the fit on all the data, and then of each fold's */
    Value *variables;
} Bulk;

static bool count_step(void *course) {
    course_count_own_step(course);
    return course_goes_on(course);
}

static bool create(Bulk *b, Index length, Arena *arena) {
    const Model *model = &b->path->whole.model;
    Index n = b->lasso.whole.a.shape.cols;
    b->stretch.x = arena_doubles(arena, n * length);
    b->stretch.gaps = ARENA_NEW(arena, LassoGap, length);
    b->variables = ARENA_NEW(arena, Value, model->variable_count);
    double *start = b->starts = arena_doubles(arena, n * (1 + b->path->folds.count));
    for (Index j = 0; start && j < model->variable_count; j++) {
        const Matrix *origin = &b->path->origin.point.variables[j].dense;
        vector_copy(origin->count, origin->values, start);
        start += origin->count;
    }
    return !arena->exhausted;
}

/* Shortens the stretch to what is proved. */
static bool fit(Bulk *b, Index fold, Error *error) {
    Path *path = b->path;
    PathFit *of = fold == NONE ? &path->whole : &path->fits[fold];
    Stretch *s = &b->stretch;
    s->start = b->starts + (fold == NONE ? 0 : 1 + fold) * b->lasso.whole.a.shape.cols;
    s->keeps_start = fold == NONE && path->rows == 0;
    s->squares = fold == NONE ? NULL : of->squares + path->rows;
    s->proved = 0;
    path_fit_set_penalty(of, 1);
    bool fitted = s->count == 0 || !course_goes_on(b->course) ||
                  lasso_path_fit(&b->lasso, &of->model, fold, error, s);
    s->count = s->proved;
    return fitted;
}

static void note_fit(const Bulk *b, Index k) {
    const Model *model = &b->path->whole.model;
    double *x = b->stretch.x + k * b->lasso.whole.a.shape.cols;
    for (Index j = 0; j < model->variable_count; x += b->variables[j++].dense.count)
        b->variables[j].dense = matrix_view(model->variables[j].shape, x);
    LassoGap found = b->stretch.gaps[k];
    path_table_note_fit(
        b->path, b->path->rows + k,
        &(Solution){.point.variables = b->variables,
                    .certificate = {.objective = found.objective, .gap = found.gap}});
}

static bool fill_stretch(Bulk *b, Index count, Error *error) {
    Path *path = b->path;
    Index solves = b->course->problem->solves.done;
    b->stretch.count = count;
    b->stretch.penalties = path->table[PATH_PENALTY] + path->rows;
    if (!fit(b, NONE, error))
        return false;
    for (Index k = 0; k < b->stretch.count; k++)
        note_fit(b, k);
    for (Index fold = 0; fold < path->folds.count; fold++)
        if (!fit(b, fold, error))
            return false;
    for (Index k = 0; path->folds.count > 0 && k < b->stretch.count; k++)
        path_table_note_errors(path, path->rows + k);
    path->rows += b->stretch.count;
    b->course->problem->solves.done = solves + b->stretch.count * (1 + path->folds.count);
    return true;
}

static bool fill(Bulk *b, Arena *arena) {
    Path *path = b->path;
    path_fit_set_penalty(&path->whole, 1);
    if (!lasso_path_prepare(&path->whole.model, arena, &b->lasso))
        return !arena->exhausted;
    bool is_long = b->lasso.entries * (double)path->folds.count > LONG_JOB;
    Index length = is_long ? SHORT_STRETCH : b->lasso.count;
    if (!create(b, length, arena))
        return false;
    do {
        if (!fill_stretch(b, index_min(length, path->count - path->rows), arena->error))
            return false;
    } while (b->stretch.count == length && path->rows < path->count);
    return true;
}

bool path_fill_in_bulk(Course *course) {
    Problem *problem = course->problem;
    Path *path = problem->details->path;
    if (path->kind->is_low_rank || problem->settings.schedule != SCHEDULE_AUTO ||
        path->rows == path->count)
        return true;
    Bulk bulk = {.course = course,
                 .path = path,
                 .lasso = {.count = path->count - path->rows,
                           .folds = path->folds.count,
                           .fold_of = path->folds.count > 0 ? path->folds.of_sample : NULL,
                           .settings = &problem->settings,
                           .permit = {count_step, course}}};
    Arena scratch = arena_create(path->whole.storage.error);
    bool filled = fill(&bulk, &scratch);
    arena_free(&scratch);
    return filled;
}
