/* The one loop. Until the solve is over, it advances a method, has a proposal judged when that is
 * due, and minds the limits. A method that stalls hands its point on to the next that suits. */
#include "base/machine.h"
#include "engine/cadence.h"
#include "engine/drift.h"
#include "engine/finishers.h"
#include "engine/solver.h"
#include "linalg/entry.h"
#include "model/form_point.h"

/* In the order in which they are tried. FALC, which suits every model, comes after them all. */
static const Method *const SPECIAL_METHODS[] = {
    &METHOD_PANELS,   &METHOD_VARIATION, &METHOD_LASSO,        &METHOD_FOURIER,
    &METHOD_BILINEAR, &METHOD_HANKEL,    &METHOD_HANKEL_FORMED};

static const double IMPROVED = 0.9; /* of the best shortfall, for a check to count as progress */
static const double NEARLY = 30;    /* a shortfall from which the steps may well arrive */
static const double FRESH_ENTRY_FLOPS = 1000; /* as long as the page faults for an entry take */
enum { LEAST_RAY_REPAIR_STEPS = 50 };         /* for a drift; and half of the solve's steps more */

typedef struct {
    Solver *solver;
    Task *task;
    Runner main;
    Finishers *finishers; /* or NULL */
    Cadence cadence;
    Drift drift;
    StepReport report; /* the main method's last that took a step */
    Headway headway;
    bool is_judged;   /* the solver's answer is the main method's present point */
    Index give_up_at; /* the step at which to stop, while something blocks every proof; or 0 */
} Loop;

const Method *method_choose(const Form *form, const Settings *settings, const Method *after) {
    if (settings->schedule == SCHEDULE_PAPER)
        return &METHOD_PAPER;
    for (Index k = 0; settings->method == USE_ANY_METHOD && k < COUNT_OF(SPECIAL_METHODS); k++) {
        if (!after && SPECIAL_METHODS[k]->suits(form, settings))
            return SPECIAL_METHODS[k];
        if (after == SPECIAL_METHODS[k])
            after = NULL;
    }
    return &METHOD_FALC;
}

bool method_has_finishers(const Method *method, const Settings *settings) {
    return method->position && settings->method == USE_ANY_METHOD;
}

/* Before either has been timed, a step and a proof are foreseen by their decompositions, and by the
 * fresh memory that they touch. */
static void foresee_times(Limits *limits, const Form *form, Layout layout) {
    Flops flops =
        layout == LAYOUT_FACTORED_DUAL ? (Flops){0} : form_flops(form, layout == LAYOUT_FACTORED);
    double traffic =
        layout == LAYOUT_DENSE ? FRESH_ENTRY_FLOPS * (double)form_largest_atom(form) : 0;
    if (isfinite(limits->settings->time_limit)) {
        limits->step_seconds = blas_seconds(flops.step + traffic);
        limits->proof_seconds = blas_seconds(flops.proof + traffic);
    }
}

/* Makes it the main method. It starts only when it is first to advance, as a finisher may end the
 * solve before. A solve that has no other point to write takes a step whatever the limits. */
static bool take_up(Loop *l, const Method *method) {
    Solver *s = l->solver;
    Task *task = l->task;
    *l = (Loop){s, task, .main = {method}, .drift = l->drift};
    task->aim.is_modest = method->layout == LAYOUT_LAZY;
    foresee_times(&s->limits, task->form, method->layout);
    double seconds = s->limits.step_seconds + s->limits.proof_seconds;
    bool may_wait = method->layout <= LAYOUT_FACTORED || task_can_be_dense(task);
    if (may_wait && !limits_mind(&s->limits, task->arena->error))
        return false;
    if (s->limits.over && s->limits.status == STATUS_TIME_LIMIT && task->steps == 0)
        s->first_step = seconds;
    if (!s->limits.over && method->clips && !clipping_run(s, method))
        return false;
    l->cadence = cadence_create(task->steps = s->limits.counts.iterations);
    return s->limits.over || !method_has_finishers(method, task->settings) ||
           (l->finishers = finishers_create(task));
}

/* NULL if nobody can go on, or on an error. */
static Runner *choose_runner(Loop *l) {
    Runner idle = {l->main.method}, main = l->is_judged || l->headway != SPENT ? l->main : idle;
    Runner *finisher = l->finishers ? finishers_choose(l->finishers, main, l->headway) : NULL;
    return finisher ? finisher : l->headway == SPENT ? NULL : &l->main;
}

static StepOutcome advance(Loop *l, Runner *r, StepReport *report) {
    Task *task = l->task;
    Limits *limits = &l->solver->limits;
    *report = (StepReport){.counts.iterations = 1,
                           .lambda = l->report.lambda,
                           .rank = task->context.rank,
                           .figures = NO_CERTIFICATE,
                           .distance = INFINITY};
    task->context.workspace.deadline = limits_step_deadline(limits);
    method_names_add(&l->solver->methods, r->method->name);
    Index svds = task->context.svds;
    if (!r->self && !(r->self = r->method->start(task)))
        return FAILED;
    double started = clock_seconds();
    StepOutcome outcome = r->method->advance(r->self, report);
    if (report->counts.iterations > 0)
        limits->step_seconds = clock_seconds() - started;
    limits->counts.outer_iterations += report->counts.outer_iterations;
    limits->counts.svds += report->counts.svds + task->context.svds - svds;
    task->steps = limits->counts.iterations += report->counts.iterations;
    if (l->finishers)
        finishers_pay(l->finishers, report->work);
    return task->arena->exhausted ? FAILED : outcome;
}

/* Offers the answer, which is the runner's proposal, as the best point. */
static void weigh(Loop *l, Runner *r, bool is_kept) {
    Certificate own = l->solver->certificate;
    if (solver_weigh(l->solver, is_kept) && r->method->keep)
        r->method->keep(r->self, &own);
}

/* Asks for a proposal, and has it judged. *shortfall is by how much it fell short, or NAN if there
 * was no point. */
static bool check(Loop *l, Runner *r, bool is_kept, double *shortfall) {
    Solver *s = l->solver;
    double started = clock_seconds();
    Proposal proposal = {0};
    if (!r->method->propose(r->self, &proposal))
        return false;
    *shortfall = proposal.shortfall > 0 ? proposal.shortfall : NAN;
    if (proposal.batch)
        return solver_prove_batch(s, r->method, r->self, proposal.batch);
    if (!proposal.point.variables)
        return solver_try_rays(s, &proposal, INT64_MAX);
    bool is_main = r == &l->main;
    bool drifts = is_main && !s->limits.over && !proposal.farkas &&
                  drift_measure(&l->drift, l->task, &proposal.point);
    if (!solver_prove(s, &proposal.point))
        return false;
    l->is_judged = is_main;
    s->lambda = is_main ? proposal.point.lambda : s->lambda;
    s->limits.proof_seconds = clock_seconds() - started;
    *shortfall = aim_shortfall(l->task->aim, &s->certificate);
    weigh(l, r, is_kept && !proposal.descent);
    if (drifts)
        drift_propose(&l->drift, l->task, &s->certificate, &proposal);
    if (!solver_try_rays(s, &proposal,
                         drifts ? LEAST_RAY_REPAIR_STEPS + l->task->steps / 2 : INT64_MAX))
        return false;
    if (!s->limits.over && r->method->learn)
        r->method->learn(r->self, &s->certificate);
    return true;
}

/* Whether something that more steps are unlikely to mend has kept the proof off for as long as an
 * aim would be pursued. */
static bool is_blocked(Loop *l) {
    const Certificate *c = &l->solver->certificate;
    const Settings *settings = l->task->settings;
    bool lacks_bound = isnan(c->dual_bound) && c->infeasibility <= settings->feas_tol &&
                       c->dual_residual <= settings->tol;
    if (!lacks_bound && !isinf(c->condition) &&
        certificate_unresolved(c, settings) != POINT_TOO_LARGE)
        l->give_up_at = 0;
    else if (l->give_up_at == 0)
        l->give_up_at = aim_last_step(l->task->aim, l->task->steps);
    return l->give_up_at > 0 && l->task->steps >= l->give_up_at;
}

/* Checks the main method's step if that is due. It stalls if the checks have become futile. */
static StepOutcome check_if_due(Loop *l, StepOutcome outcome, const StepReport *report) {
    Solver *s = l->solver;
    Task *task = l->task;
    bool due = cadence_is_due(&l->cadence, task->steps, report) || outcome == READY;
    task->check_follows = l->cadence.follows;
    double best_before = incumbent_shortfall(&s->best, task->aim), shortfall;
    if (!due)
        return GOING;
    if (!check(l, &l->main, report->interval > 0, &shortfall))
        return FAILED;
    if (s->limits.over || isnan(shortfall))
        return GOING;
    cadence_postpone(&l->cadence, task->steps, report, shortfall);
    bool improved = shortfall < IMPROVED * best_before;
    return l->is_judged && (cadence_is_futile(&l->cadence, report, improved) || is_blocked(l))
               ? STALLED
               : GOING;
}

/* Makes the main method's present point the answer, and offers it as the best. */
static bool check_last_point(Loop *l) {
    l->task->is_final = true;
    bool checked = l->is_judged || check(l, &l->main, true, &(double){0});
    if (checked && l->is_judged && !solver_is_proved(l->solver))
        weigh(l, &l->main, true);
    l->task->is_final = false;
    return checked;
}

static void stop_main(Loop *l) {
    if (l->main.self && l->main.method->stop)
        l->main.method->stop(l->main.self);
    l->main.self = NULL;
}

static bool start_from_answer(Task *task, const Point *answer) {
    const Form *form = task->form;
    Point *start = ARENA_NEW(task->arena, Point, 1);
    if (!start || !point_create(form, task->arena, start))
        return false;
    for (Index j = 0; j < form->variable_count; j++) {
        start->variables[j] = answer->variables[j];
        if (point_is_lazy(answer) && !matrix_make_dense(&start->variables[j].dense, task->arena))
            return false;
    }
    for (Index i = 0; i < form->atom_count; i++) {
        start->duals[i] = answer->duals[i];
        if (start->duals[i].lazy && !matrix_make_dense(&start->duals[i], task->arena))
            return false;
    }
    start->lambda = answer->lambda;
    task->start = start;
    return true;
}

/* The main method can get no further. The next starts from its point; after the last, only the
 * finishers are left. One whose points are too large to form hands on only what it cannot prove. */
static bool retire_main(Loop *l, StepOutcome outcome) {
    Solver *s = l->solver;
    Task *task = l->task;
    const Method *method = l->main.method;
    if (outcome == STALLED && !check_last_point(l))
        return false;
    bool is_large = method->layout >= LAYOUT_FACTORED;
    l->headway = SPENT;
    if (s->limits.over || method->is_last ||
        (is_large && (incumbent_holds(&s->best, task->settings) || !task_can_be_dense(task))))
        return true;
    stop_main(l);
    return (!l->is_judged || !isfinite(s->certificate.objective) ||
            start_from_answer(task, &s->answer)) &&
           take_up(l, method_choose(task->form, task->settings, method));
}

static bool follow_main(Loop *l, StepOutcome outcome, const StepReport *report) {
    if (report->counts.iterations > 0 || outcome == READY || outcome == BROKEN)
        l->is_judged = false;
    if (report->counts.iterations > 0)
        l->report = *report;
    if (outcome == GOING || outcome == READY)
        outcome = check_if_due(l, outcome, report);
    bool is_near = incumbent_shortfall(&l->solver->best, l->task->aim) <= NEARLY;
    l->headway = is_near ? NEARLY_PROVED : report->interval == 0 ? FALLING : CRAWLING;
    return outcome == GOING || (outcome != FAILED && retire_main(l, outcome));
}

static bool follow_finisher(Loop *l, Runner *r, StepOutcome outcome) {
    if ((outcome == READY || outcome == STALLED) && !check(l, r, true, &(double){0}))
        return false;
    if ((outcome == STALLED || outcome == BROKEN) && !l->solver->limits.over)
        finishers_stop(l->finishers);
    return true;
}

static bool take_turn(Loop *l, Runner *r) {
    Solver *s = l->solver;
    StepReport report;
    StepOutcome outcome = advance(l, r, &report);
    Index proofs = s->proofs;
    if (outcome == FAILED ||
        !(r == &l->main ? follow_main(l, outcome, &report) : follow_finisher(l, r, outcome)))
        return false;
    bool checked = s->proofs > proofs;
    if (report.counts.iterations > 0)
        limits_report(&s->limits, (Progress){.lambda = report.lambda,
                                             .rank = report.rank,
                                             .figures = checked ? s->certificate : report.figures,
                                             .checked = checked});
    if (s->aim_ends > 0 && l->task->steps >= s->aim_ends &&
        incumbent_holds(&s->best, l->task->settings))
        limits_end(&s->limits, STATUS_UNCERTIFIED); /* until the best point is judged */
    return limits_mind(&s->limits, l->task->arena->error);
}

/* At a limit, whoever was running offers where it stands. */
static bool conclude(Loop *l) {
    Solver *s = l->solver;
    Runner *finisher = finishers_running(l->finishers);
    bool wants_more = !solver_is_proved(s) && !incumbent_holds(&s->best, l->task->settings);
    l->task->is_final = true;
    if (wants_more && finisher && !check(l, finisher, true, &(double){0}))
        return false;
    s->best.borrows = true;
    if (wants_more && l->main.self && l->headway != SPENT && !check_last_point(l))
        return false;
    stop_main(l);
    return solver_is_proved(s) || l->task->path || solver_settle(s, l->main.method->layout);
}

bool loop_run(Solver *s, const Method *first) {
    Loop l = {s, &s->task};
    if (!take_up(&l, first))
        return false;
    while (!s->limits.over) {
        Runner *r = choose_runner(&l);
        if (!r)
            limits_end(&s->limits, STATUS_UNCERTIFIED);
        else if (!take_turn(&l, r))
            return false;
    }
    return conclude(&l) && !s->task.arena->exhausted;
}
