/* The second-order finish: the whole form as a conic program, solved by barrier steps whose number
 * hardly depends on its conditioning. Each point near the end of the path is rounded and proposed,
 * until the certificate takes one or rounding errors allow no further step. */
#include "methods/barrier/barrier.h"
#include "base/machine.h"
#include "linalg/vector.h"
#include "model/form_point.h"

static const double MOST_WORK = 1e13;       /* hours */
static const double MOST_BYTES = 1e11;      /* which keeps every index within 32 bits */
static const double MEMORY_MARGIN = 2;      /* leaves room for the data and the first-order state */
static const double MOST_TRIAL_BYTES = 3e8; /* of a set-up that is only to be looked at: a second */
static const double MOST_TRIAL_STEPS = 5000; /* first-order ones, that cost as much as its run */
/* A zero is told from a small entry down to about the root of the distance at which it is asked. */
static const double ZEROS_DISTANCE = 1e-9;
/* Better multipliers are tried where a certificate's gap is so many times the path's. */
static const double BOUND_LOSS = 100;

static const double RAY_DISTANCE = 1e-4;     /* from which rays are proposed */
static const double BOUNDED_DISTANCE = 1e-9; /* from an optimum, at which no ray is left to find */

/* What the next advance does. The last three seek a ray of descent, and may interrupt the others.
 */
typedef enum {
    FOLLOW,           /* a step towards the optimum */
    REBALANCE,        /* propose its point again, with better multipliers */
    RECALL_BEST,      /* once the path has ended */
    FIND_NULL_FARKAS, /* look for equalities that contradict each other */
    END,
    FIND_FEASIBLE,     /* a step on the path of the constraints alone */
    FIND_NULL_DESCENT, /* look for a descent with K x = 0 */
    FIND_DESCENT,      /* a step on the ray's own path */
} BarrierStage;

typedef struct {
    Task *task;
    Reduction *reduction;
    const Form *form; /* the reduction's */
    Arena arena;
    Forecast forecast; /* exact once `optimum` is set up, which it may be long before it runs */
    BarrierRun *optimum, *feasible, *descent;
    BarrierStage stage, resumed; /* the second is where the search for a descent returns to */
    bool is_over, has_bound, was_rounded;
    Point point; /* views of a run's arrays */
    Proposal proposal;
} Barrier;

static bool can_hold(Expense expense) {
    return machine_can_hold(MEMORY_MARGIN * expense.bytes, "", &(Error){0});
}

static bool is_possible(Forecast forecast) {
    Expense total = forecast_total(forecast);
    return total.work <= MOST_WORK && total.bytes <= MOST_BYTES;
}

static bool suits(const Form *form, const Settings *settings) {
    (void)settings;
    for (const Atom *a = form->atoms; a < form->atoms + form->atom_count; a++)
        if (!a->dropped && (!a->function.kind->conic || !isinf(a->cap)))
            return false;
    return is_possible(forecast_roughly(form));
}

static bool is_within_reach(Forecast forecast) {
    return is_possible(forecast) && can_hold(forecast_total(forecast));
}

static Expense foresee(const Form *form, bool closely) {
    Forecast forecast = forecast_roughly(form);
    if (closely && forecast.bytes <= MOST_TRIAL_BYTES && is_within_reach(forecast))
        forecast = forecast_by_trial(form, MOST_TRIAL_STEPS * form_step_cost(form));
    return is_within_reach(forecast) ? forecast_total(forecast) : (Expense){INFINITY, INFINITY};
}

static void stop(void *self) {
    Barrier *b = self;
    b->task->arena->exhausted |= b->arena.exhausted;
    b->is_over = true;
    arena_free(&b->arena);
}

static void *start(Task *task) {
    Barrier *b = ARENA_NEW(task->arena, Barrier, 1);
    if (!b)
        return NULL;
    *b = (Barrier){task, task->presolved, &task->presolved->form, arena_create(task->arena->error)};
    b->forecast = forecast_roughly(b->form);
    return arena_defer(task->arena, stop, b) && point_create(b->form, task->arena, &b->point)
               ? b
               : NULL;
}

static BarrierRun *create_run(Barrier *b, Goal goal) {
    BarrierRun *r = ARENA_NEW(&b->arena, BarrierRun, 1);
    return r && run_create(b->form, goal, &b->arena, r) ? r : NULL;
}

/* Each closer forecast costs more, and is made only if the one before is within the budget. */
static double cost(void *self, double budget) {
    Barrier *b = self;
    if (!b->optimum && !b->is_over) {
        if (forecast_total(b->forecast).work > budget)
            return INFINITY;
        b->forecast = forecast_closely(b->form);
        if (is_within_reach(b->forecast) && forecast_total(b->forecast).work > budget)
            return INFINITY;
        b->reduction = presolve_if_rows_nearly_depend(b->reduction, b->task->arena);
        b->form = &b->reduction->form;
        if (is_within_reach(b->forecast) && arena_reserve(&b->arena, b->forecast.bytes) &&
            (b->optimum = create_run(b, AN_OPTIMUM)))
            b->forecast = forecast_revise(b->forecast, &b->optimum->path.newton);
        b->forecast.setup = 0;
        if (!b->optimum || !is_within_reach(b->forecast))
            stop(b);
    }
    return b->is_over ? INFINITY : forecast_total(b->forecast).work;
}

/* A run's arrays as a point of the user's form. It lasts until the next call. */
static Point user_point(Barrier *b, const BarrierRun *r) {
    const Form *form = b->form;
    for (Index j = 0; j < form->variable_count; j++)
        b->point.variables[j].dense =
            matrix_view(form->model->variables[j].shape, r->rounded.x.of[j]);
    for (Index i = 0; i < form->atom_count; i++)
        if (atom_keeps_dual(&form->atoms[i]))
            b->point.duals[i] = matrix_view(form->atoms[i].term->of->shape, r->rounded.y[i]);
    return postsolve(b->reduction, NULL, INFINITY, b->point);
}

static StepOutcome offer_point(Barrier *b) {
    b->proposal.point = user_point(b, b->optimum);
    return READY;
}

static StepOutcome offer_multipliers_as_ray(Barrier *b, const BarrierRun *r, const double *y) {
    rounded_read_multipliers(&r->rounded, &r->program, y, 0);
    b->proposal.farkas = user_point(b, r).duals;
    return READY;
}

static bool points_to_ray(const BarrierRun *r) {
    return r->path.measures.ray_distance < RAY_DISTANCE;
}

static StepOutcome offer_farkas(Barrier *b, const BarrierRun *r) {
    bool ascends = points_to_ray(r) && r->path.measures.ascends;
    return ascends ? offer_multipliers_as_ray(b, r, r->path.point.y) : GOING;
}

static bool points_to_descent(const BarrierRun *r) {
    return points_to_ray(r) && r->path.measures.descends && r->program.form->has_linear;
}

static StepOutcome offer_descent(Barrier *b, const double *direction) {
    const Form *form = b->form;
    const BarrierRun *r = b->descent;
    Matrix *ray = ARENA_NEW(&b->arena, Matrix, form->variable_count);
    program_variables(&r->program, direction, 0, r->rounded.x.of);
    const Value *values = user_point(b, r).variables;
    for (Index j = 0; ray && j < form->variable_count; j++)
        if (matrix_create(values[j].dense.shape, &b->arena, &ray[j]))
            vector_copy(form->variables[j].size, values[j].dense.values, ray[j].values);
    b->proposal = (Proposal){.point = user_point(b, b->feasible), .descent = ray};
    return b->arena.exhausted ? FAILED : READY;
}

/* On the model's own path, a square's argument vanishes only as the root of mu: too slowly for a
 * proof. So a feasible point, and the ray, each get a path of their own. */
static void seek_descent(Barrier *b, BarrierStage resumed) {
    b->feasible = create_run(b, A_FEASIBLE_POINT);
    b->descent = create_run(b, A_DESCENT);
    b->resumed = resumed;
    b->stage = b->feasible && b->descent ? FIND_FEASIBLE : END;
}

/* Within the tolerance, the path goes on to tell the zeros for as long as it gets nearer. */
static bool is_ready_to_round(const BarrierRun *r, double tol) {
    bool goes_further =
        form_has_zeros(r->program.form) && measures_distance(r->path.measures) <= r->least_distance;
    return path_is_near(&r->path, goes_further ? fmin(tol, ZEROS_DISTANCE) : tol);
}

static StepOutcome follow(Barrier *b, StepReport *report) {
    BarrierRun *r = b->optimum;
    if (!run_step(r, report)) {
        b->stage = RECALL_BEST;
        return GOING;
    }
    if (!b->feasible && points_to_descent(r))
        seek_descent(b, FOLLOW);
    if (!(b->was_rounded = is_ready_to_round(r, b->task->settings->tol)))
        return offer_farkas(b, r);
    rounded_read(&r->rounded, &r->program, r->path.point, r->path.tau);
    rounded_snap(&r->rounded, &r->path);
    rounded_confine(&r->rounded, b->form);
    return offer_point(b);
}

static StepOutcome rebalance(Barrier *b) {
    BarrierRun *r = b->optimum;
    b->stage = FOLLOW;
    rounded_read_multipliers(&r->rounded, &r->program, path_balance(&r->path).y, r->path.tau);
    return offer_point(b);
}

static StepOutcome recall_best(Barrier *b) {
    b->stage = FIND_NULL_FARKAS;
    if (!isfinite(b->optimum->least_distance))
        return GOING;
    run_read_best(b->optimum);
    return offer_point(b);
}

static StepOutcome find_null_farkas(Barrier *b) {
    BarrierRun *r = b->optimum;
    b->stage = END;
    if (!b->feasible && b->form->has_linear && !b->has_bound)
        seek_descent(b, END);
    bool found = path_find_null_vector(&r->path, NULL_FARKAS);
    return found ? offer_multipliers_as_ray(b, r, r->path.along_tau.y) : GOING;
}

static StepOutcome find_feasible(Barrier *b, StepReport *report) {
    BarrierRun *r = b->feasible;
    bool is_feasible =
        r->steps > 0 && r->path.measures.residual <= pow(b->task->settings->feas_tol, 2);
    if (!is_feasible && run_step(r, report))
        return offer_farkas(b, r);
    run_read_best(r);
    b->stage = FIND_NULL_DESCENT;
    return GOING;
}

static StepOutcome find_null_descent(Barrier *b) {
    CentralPath *path = &b->descent->path;
    b->stage = FIND_DESCENT;
    return path_find_null_vector(path, NULL_DESCENT) ? offer_descent(b, path->along_tau.x) : GOING;
}

static StepOutcome find_descent(Barrier *b, StepReport *report) {
    BarrierRun *r = b->descent;
    if (run_step(r, report) && !path_is_near(&r->path, BOUNDED_DISTANCE))
        return points_to_descent(r) ? offer_descent(b, r->path.point.x) : GOING;
    b->stage = b->resumed;
    return GOING;
}

static StepOutcome advance(void *self, StepReport *report) {
    Barrier *b = self;
    b->proposal = (Proposal){0};
    b->was_rounded = false;
    report->counts.iterations = 0;
    switch (b->arena.exhausted ? END : b->stage) {
    case FOLLOW:
        return follow(b, report);
    case REBALANCE:
        return rebalance(b);
    case RECALL_BEST:
        return recall_best(b);
    case FIND_NULL_FARKAS:
        return find_null_farkas(b);
    case FIND_FEASIBLE:
        return find_feasible(b, report);
    case FIND_NULL_DESCENT:
        return find_null_descent(b);
    case FIND_DESCENT:
        return find_descent(b, report);
    case END:
        break;
    }
    return b->arena.exhausted ? FAILED : BROKEN;
}

static bool propose(void *self, Proposal *proposal) {
    Barrier *b = self;
    if (b->task->is_final) {
        b->proposal = (Proposal){0};
        recall_best(b);
    }
    *proposal = b->proposal;
    return true;
}

/* Without cones or linear terms, the proof only has to shrink the multipliers. With them, it may
 * lose a bound that the path had all but closed. */
static void learn(void *self, const Certificate *certificate) {
    Barrier *b = self;
    bool may_lose_bound = b->form->has_linear;
    for (Index i = 0; i < b->form->atom_count; i++)
        may_lose_bound |= b->form->atoms[i].traits.domain == DOMAIN_CONE;
    if (!b->proposal.descent)
        b->has_bound = !isnan(certificate->dual_bound);
    if (b->was_rounded && b->stage == FOLLOW && may_lose_bound &&
        !(certificate->gap <= b->optimum->path.measures.gap * BOUND_LOSS))
        b->stage = REBALANCE;
}

const Method FINISHER_BARRIER = {.name = "barrier",
                                 .description = "barrier steps",
                                 .suits = suits,
                                 .start = start,
                                 .advance = advance,
                                 .propose = propose,
                                 .learn = learn,
                                 .stop = stop,
                                 .cost = cost,
                                 .foresee = foresee,
                                 .starts_afresh = true};
