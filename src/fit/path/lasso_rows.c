/* A lasso's rows, which its method solves many at a time, one fit after another. */
#include "engine/lasso_path.h"
#include "fit/path/table.h"
#include "linalg/vector.h"

/* A row is finished once every fit has it. So a long job goes a few rows at a time, and has some
 * to show at a limit, though each stretch must factorise its support afresh. */
static const double LONG_JOB = 1e8; /* entries of A, times folds */
enum { SHORT_STRETCH = 10 };

typedef struct {
    PenaltyPath *path;
    Sequence *sequence;
    LassoPath lasso;
    LassoStretch stretch;
    double *start;
    Value *variables;
} LassoRows;

static bool create(LassoRows *r, Index length, Arena *arena) {
    Index n = r->lasso.whole.a.shape.cols;
    r->start = arena_doubles(arena, n);
    r->stretch = (LassoStretch){.start = r->start,
                                .x = arena_doubles(arena, n * length),
                                .certificates = ARENA_NEW(arena, Certificate, length),
                                .squares = arena_doubles(arena, length)};
    r->variables = ARENA_NEW(arena, Value, r->path->history_count);
    return !arena->exhausted;
}

/* The last answer on all the samples, with its variables end to end. */
static void set_start(const PenaltyPath *path, double *start) {
    for (Index j = 0; j < path->history_count; j++) {
        Index size = path->history[j].shape.rows, last = path->whole.solved - 1;
        vector_copy(size,
                    last < 0 ? path->origin.variables[j].dense.values
                             : path->history[j].values + last * size,
                    start);
        start += size;
    }
}

static void record_fit(const LassoRows *r, Index k) {
    const Model *model = &r->path->whole.model;
    double *x = r->stretch.x + k * r->lasso.whole.a.shape.cols;
    for (Index j = 0; j < model->variable_count; x += r->variables[j++].dense.count)
        r->variables[j].dense = matrix_view(model->variables[j].shape, x);
    path_record_fit(r->path, r->path->whole.solved, &(Point){.variables = r->variables},
                    &r->stretch.certificates[k]);
}

/* Takes the fit without a fold, or the whole for NONE, up to the row `end` if it can. */
static bool advance(LassoRows *r, Index fold, Index end, Error *error) {
    PenaltyPath *path = r->path;
    PathFit *fit = fold == NONE ? &path->whole : &path->training[fold];
    LassoStretch *s = &r->stretch;
    if (fit->solved >= end || !sequence_continues(r->sequence))
        return true;
    s->count = end - fit->solved;
    s->penalties = path->table[PATH_PENALTY] + fit->solved;
    set_start(path, r->start);
    path_fit_set_penalty(fit, 1);
    Settings left = sequence_settings_left(r->sequence, NULL);
    Monitor monitor = sequence_monitor(r->sequence);
    Solution outcome;
    if (!lasso_path_solve(&r->lasso, &fit->model, fold, &left, &monitor, error, s, &outcome))
        return false;
    sequence_add_solve(r->sequence, &outcome);
    for (Index k = 0; k < s->proved; k++)
        if (fold == NONE)
            record_fit(r, k);
        else
            path_record_fold(path, fold, s->squares[k]);
    r->sequence->done += s->proved - 1;
    return true;
}

/* The whole comes last, since a result keeps the folds' errors for any row, but its coefficients
 * only for finished ones. */
static bool solve_rows(LassoRows *r, Arena *arena) {
    PenaltyPath *path = r->path;
    path_fit_set_penalty(&path->whole, 1);
    Settings left = sequence_settings_left(r->sequence, NULL);
    if (!lasso_path_prepare(&path->whole.model, &left, arena, &r->lasso))
        return !arena->exhausted;
    bool is_long = r->lasso.entries * (double)path->folds.count > LONG_JOB;
    Index length = is_long ? SHORT_STRETCH : r->lasso.count;
    if (!create(r, length, arena))
        return false;
    for (Index end = path->rows; path->rows == end && end < path->count;) {
        end = index_min(end + length, path->count);
        for (Index fold = 0; fold < path->folds.count; fold++)
            if (!advance(r, fold, end, arena->error))
                return false;
        if (!advance(r, NONE, end, arena->error))
            return false;
    }
    return true;
}

bool path_solve_as_lasso(PenaltyPath *path, Sequence *sequence, Error *error) {
    const Settings *settings = sequence->settings;
    if (path->kind->is_low_rank || settings->schedule != SCHEDULE_AUTO ||
        settings->method == USE_FALC_ALONE || path->rows == path->count ||
        !sequence_continues(sequence))
        return true;
    LassoRows rows = {.path = path,
                      .sequence = sequence,
                      .lasso = {.count = path->count - path->rows,
                                .folds = path->folds.count,
                                .fold_of = path->folds.of_sample}};
    Arena scratch = arena_create(error);
    bool solved = solve_rows(&rows, &scratch);
    arena_free(&scratch);
    return solved;
}
