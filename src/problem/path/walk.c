#include "problem/path/walk.h"

#include "io/number.h"
#include "problem/path/lasso.h"
#include "problem/path/table.h"

/* The error has turned once it has risen at every step while the penalty fell by this factor.
 * More is safer against a second dip, and buys the dearest solves of the path. */
static const double TURNING_FALL = 2;
enum { LEAST_TURNING_STEPS = 2 };

static bool note_flaw(Course *course, Index row, const PathFit *fit) {
    Path *path = course->problem->details->path;
    Status status = fit->latest.status;
    if (status == STATUS_OPTIMAL || course->sequence->stop != STATUS_OPTIMAL ||
        path->flaw != STATUS_OPTIMAL)
        return true;
    path->flaw = status;
    path->flawed_row = row;
    return warnings_add(&course->problem->warnings,
                        "the path is not proved: at the penalty %s, the solve%s ended as %s",
                        number_text(path->table[PATH_PENALTY][row]).text,
                        fit == &path->whole ? "" : " for a fold", status_name(status));
}

static bool solve(Course *course, Index row, const Point *start, PathFit *fit) {
    const Path *path = course->problem->details->path;
    Arena older = fit->storage;
    Point before = fit->latest.point;
    fit->storage = arena_create(older.error);
    path_fit_set_penalty(fit, path->table[PATH_PENALTY][row]);
    if (!start && before.variables)
        start = &before;
    bool solved =
        course_solve_in(course, fit->series, &fit->model, NULL, start, &fit->storage, &fit->latest);
    arena_free(&older);
    return solved;
}

/* At the very penalty where an entry is about to leave 0, a step may move it by a rounding. */
static bool prefer_origin(const Problem *problem, Path *path) {
    Solution *latest = &path->whole.latest;
    const Point *origin = &path->origin.point;
    Certificate certificate;
    if (path_size_of(path, &latest->point) <= path_size_of(path, origin))
        return true;
    if (!engine_verify(&problem->model, &problem->settings, origin, &path->whole.storage,
                       &certificate))
        return false;
    if (certificate_holds(&certificate, &problem->settings)) {
        latest->point = *origin;
        latest->certificate = certificate;
    }
    return true;
}

bool path_visit(Course *course, Index row, const Point *start) {
    Path *path = course->problem->details->path;
    path->chosen = path->table[PATH_PENALTY][row];
    if (!solve(course, row, row == 0 ? &path->origin.point : start, &path->whole) ||
        (row == 0 && !prefer_origin(course->problem, path)))
        return false;
    if (course->sequence->stop == STATUS_OPTIMAL)
        path_table_note_fit(path, row, &path->whole.latest);
    return note_flaw(course, row, &path->whole);
}

static bool cross_validate(Course *course, Index row) {
    Path *path = course->problem->details->path;
    for (Index fold = 0; fold < path->folds.count && course_goes_on(course); fold++) {
        PathFit *fit = &path->fits[fold];
        if (!solve(course, row, NULL, fit) || !note_flaw(course, row, fit))
            return false;
        fit->squares[row] = path->kind->score(course->problem, fit);
    }
    if (path->folds.count > 0)
        path_table_note_errors(path, row);
    return true;
}

static bool has_turned(const Path *path) {
    const double *errors = path->table[PATH_CV_ERROR], *penalties = path->table[PATH_PENALTY];
    Index last = path->rows - 1, first = last;
    while (first > 0 && errors[first] > errors[first - 1])
        first--;
    return path->kind->is_low_rank && last - first >= LEAST_TURNING_STEPS &&
           penalties[first] >= TURNING_FALL * penalties[last];
}

bool path_walk(Course *course, const Point *start, Index start_row) {
    Path *path = course->problem->details->path;
    if (!path_fill_as_lasso(course))
        return false;
    while (path->rows < path->count && !has_turned(path) && course_goes_on(course)) {
        Index row = path->rows;
        if (!path_visit(course, row, row == start_row ? start : NULL) ||
            !cross_validate(course, row))
            return false;
        path->rows += course->sequence->stop == STATUS_OPTIMAL;
    }
    return true;
}
