#include "engine/finishers.h"

#include "base/machine.h"

/* In the order in which they are tried. */
static const Method *const FINISHERS[] = {&FINISHER_HOMOGENEOUS, &FINISHER_SUPPORT,
                                          &FINISHER_BARRIER};

/* A finisher runs once the steps have cost COST_SHARE x min(1, USUAL_DIGITS / -log10 tol) of what
 * it will: the more digits are asked, the less likely the steps are to end first. */
static const double COST_SHARE = 0.7, USUAL_DIGITS = 4;
/* Once the steps are close to a proof, only their own cost counts, and the wait is so many times
 * longer. */
static const double NEARLY_PROVED_DELAY = 1.5;
/* The cost of the steps' set-up, in steps: norms, scales and fresh memory. */
static const double SETUP_STEPS = 20;
/* Each step after MANY_STEPS counts as at least this cost, so that a small problem is not left to
 * its iteration limit. */
static const double MANY_STEPS = 200, LEAST_STEP_COST = 1e6;
/* A solve that needs a finisher at all may well take this many steps without one. */
static const double LIKELY_STEPS = 2000;
enum { QUICK_STEPS = 20 }; /* within which steps that fall steadily usually end a solve */
enum { LEAST_INTERVAL = 4, INTERVAL_SHARE = 8 }; /* of the steps at which costs are asked */

typedef struct {
    Runner runner;     /* without a state if it does not suit */
    Index last_run;    /* the step at which it ended */
    double other_work; /* since then: the multiplications of set-ups and of other finishers */
} Candidate;

struct Finishers {
    Task *task;
    Candidate candidates[COUNT_OF(FINISHERS)], *running;
    double step_cost;
    Index next_costing;
    bool is_spent; /* the steps count as if they had run to their limit */
    Point position;
};

static double share_of_cost(const Settings *settings) {
    return COST_SHARE * USUAL_DIGITS / fmax(USUAL_DIGITS, -log10(settings->tol));
}

/* The presolve of a cold start is counted before it is done, since a finisher may cost less. */
Finishers *finishers_create(Task *task) {
    Finishers *f = ARENA_NEW(task->arena, Finishers, 1);
    if (!f || !task_presolve(task))
        return NULL;
    const Form *form = &task->presolved->form;
    double other_work = task->start || task->series ? 0 : presolve_work(form, FOR_FIRST_ORDER);
    *f = (Finishers){.task = task, .step_cost = form_step_cost(form)};
    for (Index k = 0; k < COUNT_OF(FINISHERS); k++) {
        const Method *m = FINISHERS[k];
        void *self =
            m->suits(m->starts_afresh ? form : task->form, task->settings) ? m->start(task) : NULL;
        f->candidates[k] = (Candidate){{m, self}, .other_work = m->starts_afresh ? other_work : 0};
    }
    return task->arena->exhausted ? NULL : f;
}

static void add_other_work(Finishers *f, double work) {
    for (Candidate *a = f->candidates; a < f->candidates + COUNT_OF(FINISHERS); a++)
        a->other_work += a->runner.method->starts_afresh ? work : 0;
}

/* A step may cost more than the form suggests, once its rows are whitened. */
void finishers_pay(Finishers *f, double work) {
    if (f->running)
        add_other_work(f, work);
    else
        f->step_cost = fmax(f->step_cost, work);
}

static Index steps_of(const Finishers *f) {
    return f->is_spent ? f->task->settings->max_iter : f->task->steps;
}

/* The most that the finisher may cost, to run now. After a failure at step k, only the steps from
 * 1.5 k on count. */
static double budget_of(const Finishers *f, const Candidate *a, bool is_near) {
    double steps = (double)steps_of(f) - 1.5 * (double)a->last_run;
    double work = steps * f->step_cost + (is_near ? 0 : a->other_work);
    return fmax(work / share_of_cost(f->task->settings), (steps - MANY_STEPS) * LEAST_STEP_COST) /
           (is_near ? NEARLY_PROVED_DELAY : 1);
}

static bool is_due(Finishers *f, Candidate *a, Runner main, Headway headway) {
    const Method *m = a->runner.method;
    Task *task = f->task;
    bool waits = m->starts_afresh ? headway == FALLING && task->steps <= QUICK_STEPS
                                  : !main.self || f->running;
    if (!a->runner.self || waits)
        return false;
    if (!m->starts_afresh && !task->position) {
        f->position = main.method->position(main.self);
        task->position = &f->position;
    }
    double budget = budget_of(f, a, m->starts_afresh && headway == NEARLY_PROVED);
    while (budget > 0 && !form_has_time_for(task->form, budget / 2))
        budget /= 2;
    return budget > 0 && m->cost(a->runner.self, budget) <= budget;
}

Runner *finishers_running(Finishers *f) {
    return f && f->running ? &f->running->runner : NULL;
}

void finishers_stop(Finishers *f) {
    Candidate *a = f->running;
    if (a->runner.method->stop)
        a->runner.method->stop(a->runner.self);
    a->last_run = steps_of(f);
    a->other_work = 0;
    f->running = NULL;
}

/* Costs are asked every few steps, and again after each run. */
Runner *finishers_choose(Finishers *f, Runner main, Headway headway) {
    Index steps = f->task->steps;
    bool is_time = f->running ? !f->running->runner.method->starts_afresh
                              : steps >= f->next_costing || headway == SPENT;
    if (!is_time)
        return finishers_running(f);
    f->is_spent = headway == SPENT;
    if (!f->running)
        f->task->position = NULL;
    if (headway != NOT_BEGUN && f->next_costing == 0)
        add_other_work(f, SETUP_STEPS * f->step_cost), f->next_costing = 1;
    for (Candidate *a = f->candidates; a < f->candidates + COUNT_OF(FINISHERS); a++)
        if (is_due(f, a, main, headway)) {
            if (f->running)
                finishers_stop(f);
            f->running = a;
            return &a->runner;
        }
    if (!f->running && headway != NOT_BEGUN)
        f->next_costing = steps + index_max(LEAST_INTERVAL, steps / INTERVAL_SHARE);
    return finishers_running(f);
}

/* Returns the memory to be counted on. */
static double explain(Explainer *e, const Method *m, const Form *form) {
    if (!m->foresee) {
        EXPLAIN(e, "finish: %s", m->description);
        return 0;
    }
    Expense expense = m->foresee(form, e->closely);
    double wait = share_of_cost(e->settings) * expense.work - presolve_work(form, FOR_FIRST_ORDER);
    double steps = fmin(wait / form_step_cost(form) - SETUP_STEPS,
                        MANY_STEPS + expense.work / LEAST_STEP_COST);
    if (steps > (double)e->settings->max_iter)
        return 0;
    bool is_likely = steps <= LIKELY_STEPS;
    EXPLAIN(e, "finish: %s, after about %.0f steps, in %s%s", m->description, fmax(0, ceil(steps)),
            byte_size(expense.bytes).text, is_likely ? "" : " more than is counted below");
    return is_likely ? expense.bytes / sizeof(double) : 0;
}

void finishers_explain(Explainer *e, const Form *form) {
    double most = 0;
    for (Index k = 0; k < COUNT_OF(FINISHERS); k++)
        if (FINISHERS[k]->suits(form, e->settings))
            most = fmax(most, explain(e, FINISHERS[k], form));
    e->doubles += most;
}
