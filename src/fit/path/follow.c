/* A path from beginning to end: its penalties, the loop over them and the folds, and the choice. */
#include "fit/path/table.h"
#include "io/number.h"

#include <math.h>

/* A low-rank path ends once its error has risen at every step while the penalty fell by this
 * factor. More is safer against a second dip, but buys the dearest solves of the path. */
static const double TURNING_FALL = 2;
enum { LEAST_TURNING_STEPS = 2 };

/* The error still falls if the last halving of the penalty cut it to less than this share. */
static const double STILL_FALLING = 0.99;

/* If 0 is the answer at every penalty, any penalties show it. Restored rows keep theirs. */
static bool set_penalties(PenaltyPath *path, Sequence *sequence, Arena *arena) {
    double first = 0;
    if (!path->kind->find_origin(path, sequence, arena, &first))
        return false;
    first = path->rows > 0 ? path->table[PATH_PENALTY][0] : first > 0 ? first : 1;
    for (Index row = path->rows; row < path->count; row++)
        path->table[PATH_PENALTY][row] = first * path_relative_penalty(path, row);
    return true;
}

/* A fold that a limit leaves untrained is never solved. */
static bool train_folds(PenaltyPath *path, Sequence *sequence, Arena *arena) {
    for (Index fold = 0; fold < path->folds.count && sequence_continues(sequence); fold++) {
        PathFit *fit = &path->training[fold];
        if (!(fit->series = series_create(arena)) || !path->kind->train(path, fold, arena) ||
            !path_fit_prepare(fit, arena))
            return false;
    }
    return true;
}

static bool note_status(PenaltyPath *path, const Sequence *sequence, const PathFit *fit,
                        Index row) {
    Status status = fit->latest.status;
    if (status == STATUS_OPTIMAL || sequence->stop != STATUS_OPTIMAL ||
        path->status != STATUS_OPTIMAL)
        return true;
    path->status = status;
    path->unproved_row = row;
    return warnings_add(path->warnings,
                        "the path is not proved: at the penalty %s, the solve%s ended as %s",
                        number_text(path->table[PATH_PENALTY][row]).text,
                        fit == &path->whole ? "" : " for a fold", status_name(status));
}

/* For a fit that has no answer of its own yet: the variables of the nearest on all the samples. */
static bool borrow_start(const PenaltyPath *path, Index row, Arena *arena, Point *start) {
    Index nearest = index_min(row, path->whole.solved - 1);
    if (row == 0 || nearest < 0)
        return true;
    if (!path_point(path, nearest, arena, start))
        return false;
    if (path->history_count == 0)
        start->variables = path->whole.latest.point.variables;
    return true;
}

/* Without a `start`, from the fit's latest answer. */
static bool solve_fit(PenaltyPath *path, Sequence *sequence, PathFit *fit, Index row,
                      const Point *start) {
    Point before = fit->latest.point;
    if (!before.variables && !borrow_start(path, row, &fit->storage, &before))
        return false;
    if (!start && before.variables)
        start = &before;
    Arena older = fit->storage;
    fit->storage = arena_create(older.error);
    path_fit_set_penalty(fit, path->table[PATH_PENALTY][row]);
    bool solved = sequence_solve_in(sequence, fit->series, &fit->model, NULL, start, &fit->storage,
                                    &fit->latest);
    arena_free(&older);
    return solved && note_status(path, sequence, fit, row);
}

/* At the first penalty an entry is about to leave 0, and a step may move it by a rounding error. */
static bool prefer_origin(PenaltyPath *path, const Settings *settings) {
    Solution *latest = &path->whole.latest;
    Certificate certificate;
    if (path_size_of(path, &latest->point) <= path_size_of(path, &path->origin))
        return true;
    if (!engine_verify(&path->whole.model, settings, &path->origin, &path->whole.storage,
                       &certificate))
        return false;
    if (certificate_holds(&certificate, settings)) {
        latest->point = path->origin;
        latest->certificate = certificate;
    }
    return true;
}

/* On all the samples. The row's penalty becomes the chosen one. */
static bool solve_whole(PenaltyPath *path, Sequence *sequence, Index row, const Point *start) {
    const Solution *latest = &path->whole.latest;
    path->chosen = path->table[PATH_PENALTY][row];
    if (!solve_fit(path, sequence, &path->whole, row, row == 0 ? &path->origin : start) ||
        (row == 0 && !prefer_origin(path, sequence->settings)))
        return false;
    if (sequence->stop == STATUS_OPTIMAL)
        path_record_fit(path, row, &latest->point, &latest->certificate);
    return true;
}

/* Solves the fits that lack the first unfinished row. */
static bool solve_row(PenaltyPath *path, Sequence *sequence, const Point *start) {
    Index row = path->rows;
    if (path->whole.solved == row && !solve_whole(path, sequence, row, start))
        return false;
    for (Index fold = 0; fold < path->folds.count; fold++) {
        if (path->training[fold].solved > row || !sequence_continues(sequence))
            continue;
        if (!solve_fit(path, sequence, &path->training[fold], row, NULL))
            return false;
        if (sequence->stop == STATUS_OPTIMAL)
            path_record_fold(path, fold, path->kind->score(path, fold));
    }
    return true;
}

static bool error_has_turned(const PenaltyPath *path) {
    const double *errors = path->table[PATH_CV_ERROR], *penalties = path->table[PATH_PENALTY];
    Index last = path->rows - 1, first = last;
    while (first > 0 && errors[first] > errors[first - 1])
        first--;
    return path->kind->is_low_rank && last - first >= LEAST_TURNING_STEPS &&
           penalties[first] >= TURNING_FALL * penalties[last];
}

/* Among the unfinished rows. NONE for a penalty of NAN. */
static Index nearest_row(const PenaltyPath *path, double penalty) {
    const double *penalties = path->table[PATH_PENALTY];
    Index row = path->rows;
    while (row + 1 < path->count && penalty < sqrt(penalties[row] * penalties[row + 1]))
        row++;
    return isnan(penalty) ? NONE : row;
}

/* Only the latest answer is held with its multipliers, so that of an earlier choice is solved
 * again. A path that was stopped ends at the penalty that it had reached. */
static bool solve_choice(PenaltyPath *path, Sequence *sequence, const Point *start, Arena *arena) {
    bool has_answer = path->whole.latest.point.variables != NULL;
    Index row = index_max(path_choice(path), 0);
    if (has_answer &&
        (path->chosen == path->table[PATH_PENALTY][row] || !sequence_continues(sequence)))
        return true;
    if (path->history_count == 0)
        return solve_whole(path, sequence, row, has_answer ? NULL : start);
    Point recorded;
    return path_point(path, row, arena, &recorded) && solve_whole(path, sequence, row, &recorded);
}

/* The ratio to try is a decade lower where small penalties are dear, and else two. */
static bool warn_if_still_falling(const PenaltyPath *path) {
    const double *errors = path->table[PATH_CV_ERROR], *penalties = path->table[PATH_PENALTY];
    Index last = path->count - 1, before = last;
    while (before > 0 && penalties[before] < 2 * penalties[last])
        before--;
    if (path->chosen != penalties[last] || !(errors[last] < STILL_FALLING * errors[before]))
        return true;
    return warnings_add(path->warnings,
                        "the error still falls at the last penalty, so a smaller one may do "
                        "better; lower path.ratio, as by --set path.ratio=%.2g",
                        path->ratio / (path->kind->is_low_rank ? 10 : 100));
}

static Index solves_left(const PenaltyPath *path) {
    Index count = path->count - path->whole.solved;
    for (Index fold = 0; fold < path->folds.count; fold++)
        count += path->count - path->training[fold].solved;
    return count;
}

bool path_follow(PenaltyPath *path, Sequence *sequence, const Point *start, double start_penalty,
                 Arena *arena, Solution *solution) {
    path->whole.series = sequence->series;
    if (!set_penalties(path, sequence, arena) || !train_folds(path, sequence, arena))
        return false;
    sequence->planned = sequence->done + solves_left(path);
    Index start_row = nearest_row(path, start_penalty);
    if (!path_solve_as_lasso(path, sequence, arena->error))
        return false;
    while (path->rows < path->count && !error_has_turned(path) && sequence_continues(sequence))
        if (!solve_row(path, sequence, path->rows == start_row ? start : NULL))
            return false;
    for (Index fold = 0; fold < path->folds.count; fold++)
        arena_free(&path->training[fold].storage);
    if (!solve_choice(path, sequence, start, arena))
        return false;
    *solution = path->whole.latest;
    solution->status = path->status;
    /* Whoever resumes takes the stored rows as proved. */
    if (sequence->stop == STATUS_INTERRUPTED && path->status != STATUS_OPTIMAL)
        path_truncate(path, path->unproved_row);
    return sequence->stop != STATUS_OPTIMAL || warn_if_still_falling(path);
}
