#include "engine/lasso_path.h"

#include "base/machine.h"
#include "engine/solver.h"
#include "linalg/blas.h"
#include "linalg/design_rows.h"
#include "linalg/vector.h"
#include "methods/lasso/path_task.h"

static const double GRAM_SPEED = 16;      /* of its m n^2 multiplications over those of a pass */
static const double PASSES_A_PENALTY = 2; /* that a fit without it makes, roughly */
static const double MAX_GRAM_ENTRIES = 1 << 26, LEAST_THREADED_ENTRIES = 1 << 20;

/* The share of the first objective by which a Gram matrix may have moved those that are written
 * down. `verify` allows twice that. */
static const double MOST_OBJECTIVE_ROUNDING = 5e-9;

static double gram_work(const LassoPath *path) {
    double m = (double)path->whole.a.shape.rows, n = (double)path->whole.a.shape.cols + 1;
    return m * n * n;
}

static bool gram_repays(const LassoPath *path) {
    double m = (double)path->whole.a.shape.rows, n = (double)path->whole.a.shape.cols + 1;
    double fits = (double)path->folds + 1;
    double passes = PASSES_A_PENALTY * fits * (double)path->count;
    return m >= 2 * n && n * n < path->entries && fits * n * n <= MAX_GRAM_ENTRIES &&
           gram_work(path) / GRAM_SPEED <= passes * path->entries;
}

static bool read_whole(const Model *model, Arena *arena, LassoPath *path) {
    Form form;
    if (!form_analyse(model, arena, &form) || !lasso_fit_atom(&form) ||
        !lasso_read(&form, arena, &path->whole))
        return false;
    const Design *a = &path->whole.a;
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
    bool has_factor = 2 * path.entries > (double)shape.rows * n && !path.whole.blocks.members;
    bool has_ridge = path.whole.regularisers[0].ridge > 0;
    double support = fmin(has_ridge ? n : (double)shape_short_side(shape), ASSUMED_SUPPORT);
    return answers + (folds > 0 ? path.entries : 0) + (has_factor ? support * support : 0);
}

/* The Gram matrices are formed in one piece, and only if that takes under half of the time. */
bool lasso_path_prepare(const Model *model, const Settings *settings, Arena *arena,
                        LassoPath *path) {
    if (!read_whole(model, arena, path))
        return false;
    int before = blas_info().threads, asked = settings->threads;
    path->threads = asked ? asked : path->entries < LEAST_THREADED_ENTRIES ? 1 : before;
    blas_set_threads(path->threads);
    if (gram_repays(path) &&
        (isinf(settings->time_limit) ||
         2 * blas_seconds(gram_work(path)) <= settings->time_limit) &&
        grams_create(&path->whole, path->folds, path->fold_of, arena, &path->grams))
        path->entries = (double)(path->grams.order * path->grams.order);
    blas_set_threads(before);
    return !arena->exhausted;
}

/* One run of the loop. */
typedef struct {
    PathTask task; /* first, so that task.path leads back here */
    LassoStretch *stretch;
    double condition;       /* of the free columns */
    bool writes_objectives; /* a fold's are not kept */
} StretchRun;

/* Whether the objective of a point is good enough to be written down. */
static bool is_accurate(const StretchRun *run, const LassoSums *sums, double first_objective) {
    const Lasso *lasso = run->task.lasso;
    double error = lasso->unit * lasso->rounding * sums->magnitude * sums->magnitude;
    return !run->writes_objectives || error <= MOST_OBJECTIVE_ROUNDING * first_objective;
}

bool solver_prove_batch(Solver *s, const Method *method, void *self, LassoBatch *batch) {
    StretchRun *run = (StretchRun *)s->task.path;
    LassoStretch *stretch = run->stretch;
    const Lasso *lasso = run->task.lasso;
    Index n = lasso->a.shape.cols;
    lasso_evaluate(lasso, run->condition, batch);
    method->learn(self, NULL);
    for (Index k = 0; k < run->task.finished; k++) {
        Certificate *certificate = &stretch->certificates[stretch->proved];
        *certificate = lasso_certify(lasso, &batch->sums[k], s->task.settings);
        Status verdict = is_accurate(run, &batch->sums[k], stretch->certificates[0].objective)
                             ? judge_optimal(certificate, s->task.settings)
                             : STATUS_UNCERTIFIED;
        if (status_is_proved(verdict)) {
            vector_copy(n, batch->x + k * n, stretch->x + stretch->proved++ * n);
            s->certificate = *certificate;
            s->proofs++;
        }
        if (!status_is_proved(verdict) || stretch->proved == stretch->count) {
            limits_end(&s->limits, verdict);
            break;
        }
    }
    return true;
}

/* Solves the penalties that are not proved yet. */
static bool run_loop(Solver *s, Lasso *lasso, LassoStretch *stretch, bool is_whole) {
    Index n = lasso->a.shape.cols, done = stretch->proved;
    StretchRun run = {{lasso, stretch->count - done, stretch->penalties + done,
                       done > 0 ? stretch->x + (done - 1) * n : stretch->start},
                      stretch,
                      .writes_objectives = is_whole};
    if (!lasso_measure(lasso, s->task.arena) ||
        !lasso_free_condition(lasso, s->task.arena, &run.condition))
        return false;
    s->limits.over = false;
    s->limits.status = STATUS_UNCERTIFIED;
    s->task.path = &run.task;
    bool ran = isinf(run.condition) || loop_run(s, &METHOD_LASSO_PATH);
    s->task.path = NULL;
    return ran;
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

/* From the penalty `first` on. */
static bool score_by_rows(const LassoPath *path, Index fold, Index first, Arena *arena,
                          LassoStretch *s) {
    const Design *a = &path->whole.a;
    double *misfit = arena_doubles(arena, a->shape.rows);
    for (Index k = first; misfit && k < s->proved; k++) {
        vector_scale(a->shape.rows, -1, path->whole.b, misfit);
        design_add_sparse_product(a, (Subset){a->shape.cols, NULL}, s->x + k * a->shape.cols,
                                  misfit);
        s->squares[k] = 0;
        for (Index i = 0; i < a->shape.rows; i++)
            s->squares[k] += path->fold_of[i] == fold ? misfit[i] * misfit[i] : 0;
    }
    return misfit != NULL;
}

/* Where the rounding of the Gram matrix keeps a penalty from being proved, A itself goes on. */
static bool solve_stretch(Solver *s, const LassoPath *path, Index fold, LassoStretch *stretch) {
    Arena *arena = s->task.arena;
    Lasso lasso = path->whole;
    if (!lasso_read_regularisers(s->task.form, arena, &lasso))
        return false;
    Lasso small = lasso;
    if (path->grams.order > 0 && grams_stand_in(&path->grams, fold, arena, &small)) {
        if (!run_loop(s, &small, stretch, fold == NONE) ||
            (fold != NONE && !grams_score(&path->grams, fold, stretch->proved, stretch->x, arena,
                                          stretch->squares)))
            return false;
        if (s->limits.status != STATUS_UNCERTIFIED || stretch->proved == stretch->count)
            return true;
    }
    Index first = stretch->proved;
    if (fold == NONE)
        return run_loop(s, &lasso, stretch, true);
    return leave_out(path, fold, arena, &lasso) && run_loop(s, &lasso, stretch, false) &&
           score_by_rows(path, fold, first, arena, stretch);
}

bool lasso_path_solve(const LassoPath *path, const Model *model, Index fold,
                      const Settings *settings, const Monitor *monitor, Error *error,
                      LassoStretch *stretch, Solution *outcome) {
    *outcome = (Solution){.settings = *settings};
    Arena scratch = arena_create(error);
    Limits limits = {&outcome->settings, monitor, clock_seconds()};
    Solver s = solver_create(&outcome->settings, NULL, limits, &scratch, &scratch);
    int before = blas_info().threads;
    blas_set_threads(path->threads);
    stretch->proved = 0;
    bool solved =
        solver_analyse(&s, model) && solve_stretch(&s, path, fold, stretch) && !scratch.exhausted;
    outcome->status = s.limits.status;
    outcome->counts = s.limits.counts;
    outcome->methods = s.methods;
    blas_set_threads(before);
    arena_free(&scratch);
    return solved;
}
