#include "problem/path/recheck.h"

#include "linalg/compare.h"
#include "problem/path/table.h"

#include <math.h>

static bool is_near(double a, double b) {
    return fabs(a - b) <= ROUNDING * fmax(fabs(a), fabs(b));
}

static bool is_geometric(const Path *path) {
    const double *grid = path->table[PATH_PENALTY];
    double step = pow(path->ratio, 1 / (double)index_max(path->count - 1, 1));
    for (Index row = 1; row < path->rows; row++)
        if (!is_near(grid[row], step * grid[row - 1]))
            return false;
    return true;
}

/* What `optimal` says of the table. */
static bool is_finished(const Path *path, double tol) {
    bool may_end_early = path->kind->is_low_rank && path->folds.count > 0;
    if (path->rows == 0 || (path->rows < path->count && !may_end_early))
        return false;
    for (Index row = 0; row < path->rows; row++)
        if (!(path->table[PATH_GAP][row] <= tol))
            return false;
    return path->table[PATH_PENALTY][path_table_choice(path)] == path->chosen;
}

/* Whether the point has the objective and the size that the row states. An objective that is all
 * but 0 is judged beside that of the first row. */
static bool gives_row(const Problem *problem, Path *path, Index row, const Point *point,
                      Error *error, bool *agrees) {
    const double *objectives = path->table[PATH_OBJECTIVE];
    Arena scratch = arena_create(error);
    Certificate found = {0};
    path_fit_set_penalty(&path->whole, path->table[PATH_PENALTY][row]);
    bool judged = engine_verify(&problem->model, &problem->settings, point, &scratch, &found);
    path_fit_set_penalty(&path->whole, path->chosen);
    arena_free(&scratch);
    *agrees = fabs(found.objective - objectives[row]) <= ROUNDING * objectives[0] &&
              (double)path_size_of(path, point) == path->table[PATH_SIZE][row];
    return judged;
}

static bool check_history(const Problem *problem, Path *path, Arena *arena, const char **wrong) {
    bool agrees = true;
    for (Index row = 0; agrees && path->history_count > 0 && row < path->rows; row++) {
        Point point;
        if (!path_table_point(path, row, arena, &point) ||
            !gives_row(problem, path, row, &point, arena->error, &agrees))
            return false;
    }
    if (!agrees)
        *wrong = path->history_names[0];
    return true;
}

static bool check_choice_of(const Problem *problem, Path *path, const Point *point, Arena *arena,
                            const char **wrong) {
    Index row = path_table_choice(path);
    Point recorded;
    bool agrees;
    if (!gives_row(problem, path, row, point, arena->error, &agrees) ||
        !path_table_point(path, row, arena, &recorded))
        return false;
    if (!agrees)
        *wrong = "path";
    for (Index j = 0; j < path->history_count; j++)
        if (!(compare_matrices(&recorded.variables[j].dense, &point->variables[j].dense) <=
              ROUNDING))
            *wrong = path->history_names[j];
    return true;
}

bool path_recheck(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    Path *path = problem->details->path;
    bool claims_optimal = path->flaw == STATUS_OPTIMAL;
    if (!path_table_load(path, stored) || !is_geometric(path) ||
        (claims_optimal && !is_finished(path, problem->settings.tol))) {
        *wrong = "path";
        return true;
    }
    return check_history(problem, path, arena, wrong) &&
           (*wrong || !claims_optimal || check_choice_of(problem, path, point, arena, wrong));
}
