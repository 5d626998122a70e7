/* A path from beginning to end: its grid, what an earlier run has done, the walk and the choice. */
#include "problem/path/recheck.h"
#include "problem/path/table.h"
#include "problem/path/walk.h"
#include "problem/stored.h"

#include <math.h>
#include <string.h>

/* Of the error, over the last halving of the penalty. */
static const double STILL_FALLING = 0.99;

static void free_fit(void *fit) {
    arena_free(&((PathFit *)fit)->storage);
}

/* If 0 is the answer at every penalty, any grid shows it. */
static bool lay_grid(Course *course, Path *path, Arena *arena) {
    if (!path->kind->find_origin(course, arena, &path->origin))
        return false;
    path_table_set_grid(path, path->origin.penalty > 0 ? path->origin.penalty : 1);
    return true;
}

static bool train_folds(const Problem *problem, Path *path, Arena *arena) {
    path->fits = ARENA_NEW(arena, PathFit, path->folds.count);
    for (Index fold = 0; path->fits && fold < path->folds.count; fold++) {
        PathFit *fit = &path->fits[fold];
        fit->squares = arena_doubles(arena, path->count);
        fit->series = series_create(arena);
        if (arena->exhausted || !path->kind->train(problem, fold, arena, fit) ||
            !path_fit_prepare(fit, arena) || !arena_defer(arena, free_fit, fit))
            return false;
    }
    return path->fits != NULL;
}

static bool has_status(const StoredResult *result, Status status) {
    const char *name = cJSON_GetStringValue(json_member(result->summary, "status"));
    return name && strcmp(name, status_name(status)) == 0;
}

/* An interrupted path writes only rows that are proved. What cannot be read is solved again. */
static void take_up(const Problem *problem, const StoredResult *result, Path *path) {
    Error ignored = {0};
    Arena scratch = arena_create(&ignored);
    Outputs stored = {(NamedMatrix[1 + MAX_PATH_VARIABLES]){{0}}, 0};
    path_table_foresee(problem, &stored);
    if (has_status(result, STATUS_INTERRUPTED) && stored_read(result->folder, &scratch, &stored))
        path_table_load(path, &stored);
    arena_free(&scratch);
}

/* A start serves at the penalty nearest its own, if its summary names one. */
static Index row_for(const Path *path, const Start *start) {
    double penalty = json_number(start->source.summary, "penalty", NAN);
    const double *grid = path->table[PATH_PENALTY];
    Index row = path->rows;
    while (row + 1 < path->count && penalty < sqrt(grid[row] * grid[row + 1]))
        row++;
    return isnan(penalty) ? NONE : row;
}

/* Only the latest answer is held whole, so that of an earlier choice is found again. A course that
 * was stopped ends with the penalty it had reached. */
static bool settle(Course *course, const Start *start, Path *path, Arena *arena) {
    bool has_answer = path->whole.latest.point.variables != NULL;
    Index row = index_max(path_table_choice(path), 0);
    if (has_answer && (path->chosen == path->table[PATH_PENALTY][row] || !course_goes_on(course)))
        return true;
    if (path->history_count == 0)
        return path_visit(course, row, has_answer ? NULL : start_point(start));
    Point recorded;
    return path_table_point(path, row, arena, &recorded) && path_visit(course, row, &recorded);
}

static bool warn_of_end(Problem *problem, const Path *path) {
    const double *errors = path->table[PATH_CV_ERROR], *grid = path->table[PATH_PENALTY];
    Index last = path->count - 1, before = last;
    while (before > 0 && grid[before] < 2 * grid[last])
        before--;
    bool still_falls = path->chosen == grid[last] && errors[last] < STILL_FALLING * errors[before];
    return !still_falls || warnings_add(&problem->warnings,
                                        "the error still falls at the last penalty, so a smaller "
                                        "one may do better; lower path.ratio");
}

static bool solve(Course *course, const Start *start, Arena *arena, Solution *solution) {
    Problem *problem = course->problem;
    Path *path = problem->details->path;
    path->whole.series = problem->series;
    if (!arena_defer(arena, free_fit, &path->whole) || !lay_grid(course, path, arena) ||
        !train_folds(problem, path, arena))
        return false;
    if (start->resumes)
        take_up(problem, &start->source, path);
    course->sequence->planned = (path->count - path->rows) * (1 + path->folds.count);
    if (!path_walk(course, start_point(start), row_for(path, start)))
        return false;
    for (Index fold = 0; fold < path->folds.count; fold++)
        free_fit(&path->fits[fold]);
    if (!settle(course, start, path, arena))
        return false;
    *solution = path->whole.latest;
    solution->status = path->flaw;
    if (course->sequence->stop == STATUS_INTERRUPTED && path->flaw != STATUS_OPTIMAL)
        path->rows = index_min(path->rows, path->flawed_row);
    return course->sequence->stop != STATUS_OPTIMAL || warn_of_end(problem, path);
}

static bool recall(Problem *problem, const StoredResult *result, Arena *arena) {
    Path *path = problem->details->path;
    if (!stored_penalty(result, arena->error, &path->chosen))
        return false;
    path->flaw = has_status(result, STATUS_OPTIMAL) ? STATUS_OPTIMAL : STATUS_UNCERTIFIED;
    path_fit_set_penalty(&path->whole, path->chosen);
    return true;
}

const Steering PATH_STEERING = {.solve = solve,
                                .recall = recall,
                                .extras = &(const Extras){.foresee = path_table_foresee,
                                                          .create = path_table_write,
                                                          .check = path_recheck}};
