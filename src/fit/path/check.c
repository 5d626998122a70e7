/* What can be proved of a stored path. Only the chosen penalty has its multipliers stored, so those
 * of the other columns are found again; the folds leave nothing but their errors. */
#include "fit/path/table.h"
#include "linalg/compare.h"
#include "linalg/vector.h"
#include "model/linear_map.h"

#include <math.h>

/* The relative difference that rounding may leave between two ways to the same figure. */
static const double AGREEMENT = 1e-8;

/* Other multipliers than the solver's prove another gap. It may exceed the stated one by this
 * share of `tol`, and a solve that looks for such multipliers aims well within that. */
static const double GAP_LEEWAY = 0.25, SOLVE_TOL_SHARE = 0.1;

static const double OBJECTIVE_LEEWAY = 0.01; /* of `tol` */

static bool is_near(double a, double b) {
    return fabs(a - b) <= AGREEMENT * fmax(fabs(a), fabs(b));
}

/* The penalties fall in equal ratios, and the errors are the folds', where those are known. */
static bool row_is_consistent(const PenaltyPath *path, Index row) {
    double *const *table = path->table;
    if (!is_near(table[PATH_PENALTY][row],
                 table[PATH_PENALTY][0] * path_relative_penalty(path, row)))
        return false;
    if (!path->keeps_fold_errors)
        return true;
    HeldOutError error = path_held_out_error(path, row);
    return is_near(error.mean, table[PATH_CV_ERROR][row]) &&
           fabs(error.standard_error - table[PATH_CV_SPREAD][row]) <= AGREEMENT * error.mean;
}

/* What `optimal` says of the table. */
static bool is_finished(const PenaltyPath *path, double tol) {
    bool may_end_early = path->kind->is_low_rank && path->folds.count > 0;
    if (path->rows == 0 || (path->rows < path->count && !may_end_early))
        return false;
    for (Index row = 0; row < path->rows; row++)
        if (!(path->table[PATH_GAP][row] <= tol))
            return false;
    return path->table[PATH_PENALTY][path_choice(path)] == path->chosen;
}

/* Where residuals cancel, the proof sums them only as precisely as `tol` needs. And an objective
 * that is all but 0 is judged beside that of the first row. */
static bool matches_row(const PenaltyPath *path, Index row, const Point *point,
                        const Certificate *found, double tol) {
    const double *objectives = path->table[PATH_OBJECTIVE];
    double allowed = fmax(OBJECTIVE_LEEWAY * tol * objectives[row], AGREEMENT * objectives[0]);
    return fabs(found->objective - objectives[row]) <= allowed &&
           (double)path_size_of(path, point) == path->table[PATH_SIZE][row];
}

/* At the optimum, the multiplier of w |K x - c|^2 is its gradient, 2 w (K x - c). */
static bool add_gradients(const Model *model, Arena *arena, Point *point) {
    double *variables[MAX_PATH_VARIABLES] = {0};
    for (Index j = 0; j < model->variable_count; j++)
        variables[j] = point->variables[j].dense.values;
    for (Index i = 0; i < model->term_count; i++) {
        const Term *term = &model->terms[i];
        if (term->function.kind != &FN_SUM_SQUARES)
            continue;
        Shape shape = term->of->shape;
        const LinearMap *map = linear_map_create(term->of, arena);
        const double *c = term->minus ? matrix_entries(term->minus, shape_size(shape), arena)
                                      : arena_doubles(arena, shape_doubles(shape));
        if (!map || !c || !matrix_create(shape, arena, &point->duals[i]))
            return false;
        double *y = point->duals[i].values, factor = 2 * term->function.weight;
        linear_map_apply(map, variables, y);
        vector_combine(shape_doubles(shape), factor, y, -factor, c, y);
    }
    return true;
}

/* The gradients prove the gap of an exact answer. For one that is only within `tol` they prove far
 * less, so the bound comes from a further solve. */
static bool prove_column(const PenaltyPath *path, const Settings *settings, Index row, Arena *arena,
                         bool *proved) {
    const Model *model = &path->whole.model;
    double stated = path->table[PATH_GAP][row];
    double allowed = stated + GAP_LEEWAY * fmax(stated, settings->tol);
    Point point;
    Certificate found;
    if (!path_point(path, row, arena, &point) || !add_gradients(model, arena, &point) ||
        !engine_verify(model, settings, &point, arena, &found))
        return false;
    *proved = matches_row(path, row, &point, &found, settings->tol) &&
              found.infeasibility <= settings->feas_tol;
    if (!*proved || found.gap <= allowed || isnan(stated))
        return true;
    Settings finer = settings_default();
    finer.tol = SOLVE_TOL_SHARE * fmax(stated, settings->tol);
    finer.feas_tol = settings->feas_tol;
    finer.threads = settings->threads;
    Solution best;
    if (!engine_solve_in(path->whole.series, model, &finer, &point, NULL, arena, &best))
        return false;
    *proved = found.objective - best.certificate.dual_bound <= allowed * found.objective;
    return true;
}

static bool check_history(PenaltyPath *path, const Settings *settings, Arena *arena,
                          PathVerdict *verdict) {
    bool judged = (path->whole.series = series_create(arena)) != NULL, proved = true;
    for (Index row = 0; judged && proved && path->history_count > 0 && row < path->rows; row++) {
        Arena scratch = arena_create(arena->error);
        path_fit_set_penalty(&path->whole, path->table[PATH_PENALTY][row]);
        judged = prove_column(path, settings, row, &scratch, &proved);
        arena_free(&scratch);
    }
    path_fit_set_penalty(&path->whole, path->chosen);
    *verdict = proved ? PATH_AGREES : PATH_HISTORY_DIFFERS;
    return judged;
}

static bool check_choice(const PenaltyPath *path, const Settings *settings, const Point *point,
                         Arena *arena, PathVerdict *verdict) {
    Index row = path_choice(path);
    Point recorded;
    Certificate found;
    if (!engine_verify(&path->whole.model, settings, point, arena, &found) ||
        !path_point(path, row, arena, &recorded))
        return false;
    if (!matches_row(path, row, point, &found, settings->tol))
        *verdict = PATH_TABLE_DIFFERS;
    for (Index j = 0; j < path->history_count; j++)
        if (!(compare_matrices(&recorded.variables[j].dense, &point->variables[j].dense) <=
              AGREEMENT))
            *verdict = PATH_HISTORY_DIFFERS;
    return true;
}

bool path_check(PenaltyPath *path, const Settings *settings, const Point *point, Arena *arena,
                PathVerdict *verdict) {
    bool claims_optimal = path->status == STATUS_OPTIMAL;
    *verdict = PATH_TABLE_DIFFERS;
    for (Index row = 0; row < path->rows; row++)
        if (!row_is_consistent(path, row))
            return true;
    if (claims_optimal && !is_finished(path, settings->tol))
        return true;
    return check_history(path, settings, arena, verdict) &&
           (*verdict != PATH_AGREES || !claims_optimal ||
            check_choice(path, settings, point, arena, verdict));
}
