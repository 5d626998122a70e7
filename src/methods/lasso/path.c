#include "methods/lasso/path.h"

#include "linalg/blas.h"
#include "linalg/design_rows.h"
#include "linalg/vector.h"
#include "methods/lasso/recogniser.h"
#include "methods/lasso/solver.h"

static const double GRAM_SPEED = 16;      /* of its m n^2 multiplications over those of a pass */
static const double PASSES_A_PENALTY = 2; /* that a fit without it makes, roughly */
static const double MOST_OBJECTIVE_BLUR = 5e-9; /* of the first; `verify` allows twice that */
static const double MAX_GRAM_ENTRIES = 1 << 26, LEAST_THREADED_ENTRIES = 1 << 20;

static bool gram_repays(const LassoPath *path) {
    double m = (double)path->whole.a.shape.rows, n = (double)path->whole.a.shape.cols + 1;
    double fits = (double)path->folds + 1;
    double passes = PASSES_A_PENALTY * fits * (double)path->count;
    return m >= 2 * n && n * n < path->entries && fits * n * n <= MAX_GRAM_ENTRIES &&
           m * n * n / GRAM_SPEED <= passes * path->entries;
}

static bool read_whole(const Model *model, Arena *arena, LassoPath *path) {
    Form form;
    if (!form_analyse(model, arena, &form) || !lasso_fit_atom(&form) ||
        !lasso_read(&form, arena, &path->whole))
        return false;
    const Design *a = &path->whole.a;
    path->unit = lasso_unit(&form);
    path->entries = design_entries(a, (Subset){a->shape.cols, NULL});
    return true;
}

/* The answers; the Gram matrices, or a fold's copy of A; and the factor of a support that has grown
 * with the falling penalty. */
double lasso_path_storage(const Model *model, Index count, Index folds, Arena *arena) {
    enum { ASSUMED_SUPPORT = 2000, SQUARES_A_FIT = 3 };
    LassoPath path = {count, folds};
    if (!read_whole(model, arena, &path))
        return 0;
    Shape shape = path.whole.a.shape;
    double n = (double)shape.cols, answers = n * (double)(count + folds);
    if (gram_repays(&path))
        return answers + n * n * (double)(folds + SQUARES_A_FIT);
    bool is_dense = 2 * path.entries > (double)shape.rows * n;
    bool has_ridge = path.whole.charges[0].ridge > 0;
    double support = fmin(has_ridge ? n : (double)shape_short_side(shape), ASSUMED_SUPPORT);
    return answers + (folds > 0 ? path.entries : 0) + (is_dense ? support * support : 0);
}

bool lasso_path_prepare(const Model *model, Arena *arena, LassoPath *path) {
    if (!read_whole(model, arena, path))
        return false;
    int before = blas_info().threads, asked = path->settings->threads;
    path->threads = asked ? asked : path->entries < LEAST_THREADED_ENTRIES ? 1 : before;
    blas_set_threads(path->threads);
    if (gram_repays(path) &&
        grams_create(&path->whole, path->folds, path->fold_of, arena, &path->grams))
        path->entries = (double)(path->grams.order * path->grams.order);
    blas_set_threads(before);
    return !arena->exhausted;
}

static bool leave_out(const LassoPath *path, Index fold, Arena *arena, Lasso *lasso) {
    const Lasso *whole = &path->whole;
    Index *rows = ARENA_NEW(arena, Index, whole->a.shape.rows), count = 0;
    double *b = arena_doubles(arena, whole->a.shape.rows);
    if (!rows || !b)
        return false;
    for (Index i = 0; i < whole->a.shape.rows; i++)
        if (path->fold_of[i] != fold) {
            b[count] = whole->b[i];
            rows[count++] = i;
        }
    lasso->b = b;
    return design_keep_rows(&whole->a, count, rows, arena, &lasso->a);
}

static bool score_by_rows(const LassoPath *path, Index fold, Arena *arena, Stretch *s) {
    const Design *a = &path->whole.a;
    double *misfit = arena_doubles(arena, a->shape.rows);
    for (Index k = 0; misfit && k < s->proved; k++) {
        vector_scale(a->shape.rows, -1, path->whole.b, misfit);
        design_add_sparse_product(a, (Subset){a->shape.cols, NULL}, s->x + k * a->shape.cols,
                                  misfit);
        s->squares[k] = 0;
        for (Index i = 0; i < a->shape.rows; i++)
            s->squares[k] += path->fold_of[i] == fold ? misfit[i] * misfit[i] : 0;
    }
    return misfit != NULL;
}

static bool prove(const LassoPath *path, const Lasso *lasso, Arena *arena, Stretch *s) {
    LassoSolver solver;
    Index n = lasso->a.shape.cols, solved = 0;
    double tol = path->settings->tol;
    if (!lasso_solver_create(lasso, tol, path->permit, arena, &solver))
        return false;
    lasso_solver_start(&solver, s->start, s->penalties[0]);
    if (s->keeps_start && lasso_gap_holds(solver.latest, tol)) {
        vector_copy(n, solver.at.x, s->x);
        s->gaps[solved++] = solver.latest;
    }
    solved += lasso_solve(&solver, s->count - solved, s->penalties + solved, s->x + solved * n,
                          s->gaps + solved);
    for (s->proved = 0; s->proved < solved && lasso_gap_holds(s->gaps[s->proved], tol); s->proved++)
        s->gaps[s->proved].objective *= path->unit;
    return true;
}

/* Whether the objectives are good enough to be written down. */
static bool is_sharp(const LassoPath *path, const Stretch *s) {
    for (Index k = 0; k < s->proved; k++)
        if (path->unit * s->gaps[k].blur > MOST_OBJECTIVE_BLUR * s->gaps[0].objective)
            return false;
    return true;
}

/* Where the Gram matrix is too blurred to prove every penalty, A itself has another try. */
static bool fit(const LassoPath *path, const Model *model, Index fold, Arena *arena, Stretch *s) {
    Form form;
    Lasso lasso = path->whole;
    if (!form_analyse(model, arena, &form) || !(lasso.charges = lasso_read_charges(&form, arena)))
        return false;
    Lasso small = lasso;
    if (path->grams.order > 0 && grams_stand_in(&path->grams, fold, arena, &small)) {
        if (!prove(path, &small, arena, s))
            return false;
        bool is_over = s->proved == s->count || !path->permit.goes_on(path->permit.context);
        if (is_over && (fold != NONE || is_sharp(path, s)))
            return fold == NONE ||
                   grams_score(&path->grams, fold, s->proved, s->x, arena, s->squares);
    }
    if (fold == NONE)
        return prove(path, &lasso, arena, s);
    return leave_out(path, fold, arena, &lasso) && prove(path, &lasso, arena, s) &&
           score_by_rows(path, fold, arena, s);
}

bool lasso_path_fit(const LassoPath *path, const Model *model, Index fold, Error *error,
                    Stretch *s) {
    Arena scratch = arena_create(error);
    Index n = path->whole.a.shape.cols;
    int before = blas_info().threads;
    blas_set_threads(path->threads);
    bool fitted = fit(path, model, fold, &scratch, s) && !scratch.exhausted;
    if (fitted && s->proved > 0)
        vector_copy(n, s->x + (s->proved - 1) * n, s->start);
    blas_set_threads(before);
    arena_free(&scratch);
    return fitted;
}
