#include "fit/regression/responses.h"

#include "base/machine.h"
#include "linalg/blas.h"
#include "linalg/vector.h"

#include <pthread.h>
#include <string.h>

enum { MAX_TERMS = 4, MAX_WORKERS = 256 };

/* Up to this many entries of A, each core takes responses of its own. A larger A gives BLAS work
 * for all the cores, and its factorisations would be dear to hold for each. */
static const double MOST_ENTRIES_FOR_WORKERS = 4e6;

/* The monitor hears of each step beyond the most so far, and else this often. */
static const double REPORT_SECONDS = 0.05;

/* The problem of one response, and its column of a joint point. All is borrowed. */
typedef struct {
    Model model;
    Term terms[MAX_TERMS], *fit;
    Matrix b;
    Point point;
    Value variables[MAX_PATH_VARIABLES];
    Matrix duals[MAX_TERMS];
    bool is_zero; /* the point is, multipliers and all */
} Response;

static Matrix column_of(const Matrix *joint, Shape shape, Index k) {
    return joint->values ? matrix_view(shape, joint->values + k * shape_doubles(shape))
                         : (Matrix){0};
}

static bool is_zero(const Matrix *matrix) {
    return vector_abs_sum(matrix_doubles(matrix), matrix->values) == 0;
}

/* `joint` may be NULL. */
static void view_response(const Regression *regression, Index k, const Point *joint, Response *r) {
    const Model *first = &regression->model;
    *r = (Response){.model = *first,
                    .b = regression_response(regression, regression->rows.b, k),
                    .point = {.variables = r->variables, .duals = r->duals},
                    .is_zero = true};
    r->model.terms = memcpy(r->terms, first->terms, (size_t)first->term_count * sizeof(Term));
    r->fit = &r->terms[first->term_count - 1];
    r->fit->minus = &r->b;
    for (Index j = 0; joint && j < first->variable_count; j++) {
        r->variables[j].dense = column_of(&joint->variables[j].dense, first->variables[j].shape, k);
        r->is_zero &= is_zero(&r->variables[j].dense);
    }
    for (Index i = 0; joint && i < first->term_count; i++) {
        r->duals[i] = column_of(&joint->duals[i], first->terms[i].of->shape, k);
        r->is_zero &= is_zero(&r->duals[i]);
    }
}

/* A limit may leave thousands of responses at 0, where A has no effect on the certificate. So they
 * are judged with a variable in place of A x, which takes no pass over A. */
static bool judge(const Response *r, const Settings *settings, Error *error,
                  Certificate *certificate) {
    Arena scratch = arena_create(error);
    Model bare = {0};
    Term fit = *r->fit;
    bool judged;
    if (r->is_zero) {
        Value variable = {0};
        Matrix dual = {0};
        Point zero = {.variables = &variable, .duals = &dual};
        fit.of = model_add_variable(&bare, "fitted", r->b.shape, &scratch);
        judged = model_add_term(&bare, fit, &scratch) &&
                 engine_verify(&bare, settings, &zero, &scratch, certificate);
    } else {
        judged = engine_verify(&r->model, settings, &r->point, &scratch, certificate);
    }
    arena_free(&scratch);
    return judged;
}

typedef struct {
    Status status;
    Certificate certificate;
} ResponseOutcome;

/* An infeasible response is the worst, then one that is not proved; and then the gap decides. */
static bool is_worse(const ResponseOutcome *a, const ResponseOutcome *b) {
    int first = (a->status != STATUS_OPTIMAL) + (a->status == STATUS_INFEASIBLE);
    int second = (b->status != STATUS_OPTIMAL) + (b->status == STATUS_INFEASIBLE);
    if (first != second)
        return first > second;
    return a->certificate.gap > b->certificate.gap ||
           (isnan(a->certificate.gap) && !isnan(b->certificate.gap));
}

/* Returns the worst response. */
static Index combine(const ResponseOutcome *outcomes, Index count, Certificate *joint) {
    Index worst = 0;
    double objective = 0, bound = 0, infeasibility = 0;
    for (Index k = 0; k < count; k++) {
        const Certificate *own = &outcomes[k].certificate;
        objective += own->objective;
        bound += own->dual_bound;
        if (own->infeasibility > infeasibility || isnan(own->infeasibility))
            infeasibility = own->infeasibility;
        worst = is_worse(&outcomes[k], &outcomes[worst]) ? k : worst;
    }
    *joint = outcomes[worst].certificate;
    joint->objective = objective;
    joint->dual_bound = bound;
    joint->infeasibility = infeasibility;
    return worst;
}

bool responses_verify(const Regression *regression, const Settings *settings, const Point *point,
                      Arena *arena, Certificate *certificate) {
    ResponseOutcome *outcomes = ARENA_NEW(arena, ResponseOutcome, regression->responses);
    if (!outcomes)
        return false;
    for (Index k = 0; k < regression->responses; k++) {
        Response r;
        view_response(regression, k, point, &r);
        if (!judge(&r, settings, arena->error, &outcomes[k].certificate))
            return false;
        bool holds = certificate_holds(&outcomes[k].certificate, settings);
        outcomes[k].status = holds ? STATUS_OPTIMAL : STATUS_UNCERTIFIED;
    }
    combine(outcomes, regression->responses, certificate);
    return true;
}

/* What the workers share. The lock guards the fields after it, the sequence and the arena. */
typedef struct {
    const Regression *regression;
    const Point *start;
    Settings settings; /* of one solve */
    ResponseOutcome *outcomes;
    pthread_mutex_t lock;
    Sequence *sequence;
    Arena *arena;
    Solution *joint;
    Index next; /* response */
    Index reported_steps;
    double report_due;
    bool has_failed;
} ResponseQueue;

static bool report(void *context, const Progress *progress) {
    ResponseQueue *q = context;
    pthread_mutex_lock(&q->lock);
    if (progress->counts.iterations > q->reported_steps || clock_seconds() >= q->report_due) {
        Progress overall = *progress;
        q->reported_steps = index_max(q->reported_steps, progress->counts.iterations);
        q->report_due = clock_seconds() + REPORT_SECONDS;
        overall.counts.iterations = q->reported_steps;
        sequence_report(q->sequence, &overall);
    }
    bool continues = q->sequence->stop != STATUS_INTERRUPTED && !q->has_failed;
    pthread_mutex_unlock(&q->lock);
    return continues;
}

/* The joint matrix is made when its first column comes, since not every term has a multiplier. */
static bool store_column(ResponseQueue *q, const Matrix *column, Index k, Matrix *joint) {
    Shape shape = shape_resized(column->shape, column->count, q->regression->responses);
    if (column->values && !joint->values && !matrix_create(shape, q->arena, joint))
        return false;
    if (column->values)
        vector_copy(shape_column(shape), column->values, joint->values + k * shape_column(shape));
    return true;
}

static bool store(ResponseQueue *q, Index k, const Solution *solution) {
    const Model *model = &q->regression->model;
    Solution *joint = q->joint;
    bool stored = true;
    pthread_mutex_lock(&q->lock);
    for (Index j = 0; stored && j < model->variable_count; j++)
        stored = store_column(q, &solution->point.variables[j].dense, k,
                              &joint->point.variables[j].dense);
    for (Index i = 0; stored && i < model->term_count; i++)
        stored = store_column(q, &solution->point.duals[i], k, &joint->point.duals[i]);
    Counts before = q->sequence->counts, own = solution->counts;
    sequence_add_solve(q->sequence, solution);
    q->sequence->counts =
        (Counts){.outer_iterations = index_max(before.outer_iterations, own.outer_iterations),
                 .iterations = index_max(before.iterations, own.iterations)};
    pthread_mutex_unlock(&q->lock);
    q->outcomes[k] = (ResponseOutcome){solution->status, solution->certificate};
    return stored;
}

/* A start that is proved as it stands is kept, and so is any once the sequence has stopped. */
static bool solve_response(ResponseQueue *q, Index k, Status stop, Series *series, Arena *arena) {
    Response r;
    view_response(q->regression, k, q->start, &r);
    Settings settings = q->settings;
    Solution solution = {.status = stop, .point = r.point};
    if (stop != STATUS_OPTIMAL || !r.is_zero) {
        if (!judge(&r, &settings, arena->error, &solution.certificate))
            return false;
        bool holds = certificate_holds(&solution.certificate, &settings);
        solution.status = holds ? STATUS_OPTIMAL : stop;
        if (holds || stop != STATUS_OPTIMAL)
            return store(q, k, &solution);
    }
    settings.time_limit = sequence_seconds_left(q->sequence);
    Monitor monitor = {.report = report, .context = q};
    return engine_solve_in(series, &r.model, &settings, r.is_zero ? NULL : &r.point, &monitor,
                           arena, &solution) &&
           store(q, k, &solution);
}

/* NONE when all are taken. */
static Index take_response(ResponseQueue *q, Status *stop) {
    pthread_mutex_lock(&q->lock);
    Index k = q->has_failed || q->next == q->regression->responses ? NONE : q->next++;
    if (k != NONE)
        sequence_continues(q->sequence);
    *stop = q->sequence->stop;
    pthread_mutex_unlock(&q->lock);
    return k;
}

static void *work(void *queue) {
    ResponseQueue *q = queue;
    Error error = {0};
    Arena own = arena_create(&error);
    Series *series = series_create(&own);
    bool solved = series != NULL;
    Status stop;
    for (Index k; solved && (k = take_response(q, &stop)) != NONE;) {
        Arena scratch = arena_create(&error);
        solved = solve_response(q, k, stop, series, &scratch);
        arena_free(&scratch);
    }
    arena_free(&own);
    pthread_mutex_lock(&q->lock);
    if (!solved)
        error_set(q->arena->error, error.kind, "%s", error.message);
    q->has_failed |= !solved;
    pthread_mutex_unlock(&q->lock);
    return NULL;
}

static int threads_allowed(const Settings *settings) {
    return settings->threads ? settings->threads : blas_info().threads;
}

Index responses_workers(const Regression *regression, const Settings *settings) {
    if ((double)shape_size(regression->a->shape) > MOST_ENTRIES_FOR_WORKERS)
        return 1;
    return index_min(index_min(threads_allowed(settings), MAX_WORKERS), regression->responses);
}

/* The caller is one of them, so it is no loss if a thread cannot be started. */
static void run_workers(ResponseQueue *q) {
    int before = blas_info().threads;
    Index count = responses_workers(q->regression, &q->settings), started = 0;
    q->joint->settings.threads = threads_allowed(&q->settings);
    if (count > 1)
        blas_set_threads(q->settings.threads = 1);
    pthread_t workers[MAX_WORKERS];
    while (started < count - 1 && pthread_create(&workers[started], NULL, work, q) == 0)
        started++;
    work(q);
    while (started > 0)
        pthread_join(workers[--started], NULL);
    blas_set_threads(before);
}

static bool create_point(const Regression *regression, Arena *arena, Point *point) {
    const Model *model = &regression->model;
    *point = (Point){.variables = ARENA_NEW(arena, Value, model->variable_count),
                     .duals = ARENA_NEW(arena, Matrix, model->term_count)};
    for (Index j = 0; point->variables && j < model->variable_count; j++) {
        Shape shape = model->variables[j].shape;
        matrix_create(shape_resized(shape, shape_size(shape), regression->responses), arena,
                      &point->variables[j].dense);
    }
    return !arena->exhausted;
}

/* The ray of one response, with 0 for the others, proves the joint model infeasible. */
static void keep_one_ray(Index term_count, Index kept, Point *joint) {
    for (Matrix *y = joint->duals; y < joint->duals + term_count; y++)
        for (Index k = 0; y->values && k < y->shape.cols; k++)
            if (k != kept)
                vector_fill(shape_column(y->shape), 0, y->values + k * shape_column(y->shape));
}

static bool warn_of_unproved(const ResponseQueue *q, Index worst, Warnings *warnings) {
    Index count = q->regression->responses, unproved = 0;
    for (Index k = 0; k < count; k++)
        unproved += q->outcomes[k].status != STATUS_OPTIMAL;
    return unproved == 0 ||
           warnings_add(warnings,
                        "%" PRI_INDEX " of the %" PRI_INDEX
                        " columns of b %s not solved; column %" PRI_INDEX " ended as %s",
                        unproved, count, unproved == 1 ? "is" : "are", worst + 1,
                        status_name(q->outcomes[worst].status));
}

bool responses_solve(const Regression *regression, Sequence *sequence, const Point *start,
                     Warnings *warnings, Arena *arena, Solution *solution) {
    ResponseQueue q = {.regression = regression,
                       .start = start,
                       .settings = *sequence->settings,
                       .outcomes = ARENA_NEW(arena, ResponseOutcome, regression->responses),
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .sequence = sequence,
                       .arena = arena,
                       .joint = solution};
    *solution = (Solution){.settings = *sequence->settings};
    if (!create_point(regression, arena, &solution->point))
        return false;
    sequence->limits_total_steps = false;
    sequence->planned = regression->responses;
    run_workers(&q);
    if (q.has_failed)
        return false;
    Index worst = combine(q.outcomes, regression->responses, &solution->certificate);
    solution->status = q.outcomes[worst].status;
    if (solution->status == STATUS_INFEASIBLE && sequence->stop == STATUS_OPTIMAL)
        keep_one_ray(regression->model.term_count, worst, &solution->point);
    return warn_of_unproved(&q, worst, warnings);
}
