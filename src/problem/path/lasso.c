#include "problem/path/lasso.h"

#include "engine/iterate/lasso/path.h"
#include "linalg/vector.h"
#include "problem/path/table.h"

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
} Filling;

static bool count_step(void *context) {
    Course *course = context;
    course_count_own_step(course);
    return course_goes_on(course);
}

static bool create(Filling *f, Index length, Arena *arena) {
    const Model *model = &f->path->whole.model;
    Index n = f->lasso.whole.a.shape.cols;
    f->stretch.x = arena_doubles(arena, n * length);
    f->stretch.gaps = ARENA_NEW(arena, LassoGap, length);
    f->variables = ARENA_NEW(arena, Value, model->variable_count);
    double *start = f->starts = arena_doubles(arena, n * (1 + f->path->folds.count));
    for (Index j = 0; start && j < model->variable_count; j++) {
        const Matrix *origin = &f->path->origin.point.variables[j].dense;
        vector_copy(origin->count, origin->values, start);
        start += origin->count;
    }
    return !arena->exhausted;
}

/* Shortens the stretch to what is proved. */
static bool fit(Filling *f, Index fold, Error *error) {
    Path *path = f->path;
    PathFit *of = fold == NONE ? &path->whole : &path->fits[fold];
    Stretch *s = &f->stretch;
    s->start = f->starts + (fold == NONE ? 0 : 1 + fold) * f->lasso.whole.a.shape.cols;
    s->keeps_start = fold == NONE && path->rows == 0;
    s->squares = fold == NONE ? NULL : of->squares + path->rows;
    s->proved = 0;
    path_fit_set_penalty(of, 1);
    bool fitted = s->count == 0 || !course_goes_on(f->course) ||
                  lasso_path_fit(&f->lasso, &of->model, fold, error, s);
    s->count = s->proved;
    return fitted;
}

static void note_fit(const Filling *f, Index k) {
    const Model *model = &f->path->whole.model;
    double *x = f->stretch.x + k * f->lasso.whole.a.shape.cols;
    for (Index j = 0; j < model->variable_count; x += f->variables[j++].dense.count)
        f->variables[j].dense = matrix_view(model->variables[j].shape, x);
    LassoGap found = f->stretch.gaps[k];
    path_table_note_fit(
        f->path, f->path->rows + k,
        &(Solution){.point.variables = f->variables,
                    .certificate = {.objective = found.objective, .gap = found.gap}});
}

static bool fill_stretch(Filling *f, Index count, Error *error) {
    Path *path = f->path;
    Index solves = f->course->sequence->done;
    f->stretch.count = count;
    f->stretch.penalties = path->table[PATH_PENALTY] + path->rows;
    if (!fit(f, NONE, error))
        return false;
    for (Index k = 0; k < f->stretch.count; k++)
        note_fit(f, k);
    for (Index fold = 0; fold < path->folds.count; fold++)
        if (!fit(f, fold, error))
            return false;
    for (Index k = 0; path->folds.count > 0 && k < f->stretch.count; k++)
        path_table_note_errors(path, path->rows + k);
    path->rows += f->stretch.count;
    f->course->sequence->done = solves + f->stretch.count * (1 + path->folds.count);
    return true;
}

static bool fill(Filling *f, Arena *arena) {
    Path *path = f->path;
    path_fit_set_penalty(&path->whole, 1);
    if (!lasso_path_prepare(&path->whole.model, arena, &f->lasso))
        return !arena->exhausted;
    method_names_add(&f->course->sequence->methods, "lasso");
    bool is_long = f->lasso.entries * (double)path->folds.count > LONG_JOB;
    Index length = is_long ? SHORT_STRETCH : f->lasso.count;
    if (!create(f, length, arena))
        return false;
    do {
        if (!fill_stretch(f, index_min(length, path->count - path->rows), arena->error))
            return false;
    } while (f->stretch.count == length && path->rows < path->count);
    return true;
}

bool path_fill_as_lasso(Course *course) {
    Problem *problem = course->problem;
    Path *path = problem->details->path;
    if (path->kind->is_low_rank || problem->settings.schedule != SCHEDULE_AUTO ||
        problem->settings.method == USE_FALC_ALONE || path->rows == path->count)
        return true;
    Filling filling = {.course = course,
                       .path = path,
                       .lasso = {.count = path->count - path->rows,
                                 .folds = path->folds.count,
                                 .fold_of = path->folds.count > 0 ? path->folds.of_sample : NULL,
                                 .settings = &problem->settings,
                                 .permit = {count_step, course}}};
    Arena scratch = arena_create(path->whole.storage.error);
    bool filled = fill(&filling, &scratch);
    arena_free(&scratch);
    return filled;
}
