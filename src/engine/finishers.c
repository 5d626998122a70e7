#include "engine/finishers.h"

#include "base/machine.h"

/* In the order in which they are tried. */
static const Method *const FINISHERS[] = {&FINISHER_HOMOGENEOUS, &FINISHER_SUPPORT,
                                          &FINISHER_BARRIER};

/* A finisher runs early, as the steps would not have ended there: at this share of its cost if so
 * many digits are asked, and in proportion sooner for more. */
static const double EAGERNESS = 0.7, USUAL_DIGITS = 4;
/* Steps that are nearly proved may well arrive, and get so many times longer to do so. */
static const double GRACE = 2;
/* What it takes to get the steps going, counted in steps: norms, scales and fresh memory. */
static const double SETUP_STEPS = 20;
/* From so many on, small steps count as ones of this cost: they may go on for ever. */
static const double MANY_STEPS = 200, LEAST_STEP_COST = 1e6;
/* A solve that needs a finisher at all may well take this many steps without one. */
static const double LIKELY_STEPS = 2000;
enum { QUICK_STEPS = 20 }; /* within which steps that fall steadily usually end a solve */
enum { LEAST_INTERVAL = 4, INTERVAL_SHARE = 8 }; /* of the steps at which costs are asked */

typedef struct {
    Runner runner;  /* without a state if it does not suit */
    Index last_run; /* the step at which it ended */
    double paid;    /* since then, by other work than steps */
} Account;

struct Finishers {
    Task *task;
    Account accounts[COUNT_OF(FINISHERS)], *running;
    double step_cost;
    Index next_look;
    bool is_spent; /* the steps count as if they had run to their limit */
    Point position;
};

static double share_of_cost(const Settings *settings) {
    return EAGERNESS * USUAL_DIGITS / fmax(USUAL_DIGITS, -log10(settings->tol));
}

/* A cold start is charged its factorisations in advance, since a finisher may cost less. */
Finishers *finishers_create(Task *task) {
    Finishers *f = ARENA_NEW(task->arena, Finishers, 1);
    if (!f || !task_presolve(task))
        return NULL;
    const Form *form = &task->presolved->form;
    double paid = task->start || task->series ? 0 : presolve_work(form, FOR_FIRST_ORDER);
    *f = (Finishers){.task = task, .step_cost = form_step_cost(form)};
    for (Index k = 0; k < COUNT_OF(FINISHERS); k++) {
        const Method *m = FINISHERS[k];
        void *self =
            m->suits(m->starts_afresh ? form : task->form, task->settings) ? m->start(task) : NULL;
        f->accounts[k] = (Account){{m, self}, .paid = m->starts_afresh ? paid : 0};
    }
    return task->arena->exhausted ? NULL : f;
}

static void pay_those_that_start_afresh(Finishers *f, double work) {
    for (Account *a = f->accounts; a < f->accounts + COUNT_OF(FINISHERS); a++)
        a->paid += a->runner.method->starts_afresh ? work : 0;
}

/* A step may cost more than the form suggests, once its rows are whitened. */
void finishers_pay(Finishers *f, double work) {
    if (f->running)
        pay_those_that_start_afresh(f, work);
    else
        f->step_cost = fmax(f->step_cost, work);
}

static Index steps_of(const Finishers *f) {
    return f->is_spent ? f->task->settings->max_iter : f->task->steps;
}

/* What has been paid for. Each failure lengthens the wait for the next run. */
static double budget_of(const Finishers *f, const Account *a) {
    double steps = (double)steps_of(f) - 1.5 * (double)a->last_run;
    return fmax((steps * f->step_cost + a->paid) / share_of_cost(f->task->settings),
                (steps - MANY_STEPS) * LEAST_STEP_COST);
}

static bool is_due(Finishers *f, Account *a, Runner main, Headway headway) {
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
    double budget = budget_of(f, a) / (m->starts_afresh && headway == NEARLY_PROVED ? GRACE : 1);
    while (budget > 0 && !form_has_time_for(task->form, budget / 2))
        budget /= 2;
    return budget > 0 && m->cost(a->runner.self, budget) <= budget;
}

Runner *finishers_running(Finishers *f) {
    return f && f->running ? &f->running->runner : NULL;
}

void finishers_stop(Finishers *f) {
    Account *a = f->running;
    if (a->runner.method->stop)
        a->runner.method->stop(a->runner.self);
    a->last_run = steps_of(f);
    a->paid = 0;
    f->running = NULL;
}

/* Costs are asked every few steps, and again after each run. */
Runner *finishers_choose(Finishers *f, Runner main, Headway headway) {
    Index steps = f->task->steps;
    bool is_time = f->running ? !f->running->runner.method->starts_afresh
                              : steps >= f->next_look || headway == SPENT;
    if (!is_time)
        return finishers_running(f);
    f->is_spent = headway == SPENT;
    if (!f->running)
        f->task->position = NULL;
    if (headway != NOT_BEGUN && f->next_look == 0)
        pay_those_that_start_afresh(f, SETUP_STEPS * f->step_cost), f->next_look = 1;
    for (Account *a = f->accounts; a < f->accounts + COUNT_OF(FINISHERS); a++)
        if (is_due(f, a, main, headway)) {
            if (f->running)
                finishers_stop(f);
            f->running = a;
            return &a->runner;
        }
    if (!f->running && headway != NOT_BEGUN)
        f->next_look = steps + index_max(LEAST_INTERVAL, steps / INTERVAL_SHARE);
    return finishers_running(f);
}

/* Returns the memory to be counted on. */
static double explain(Explainer *e, const Method *m, const Form *form) {
    if (!m->foresee) {
        EXPLAIN(e, "finish: %s", m->description);
        return 0;
    }
    Expense expense = m->foresee(form, e->closely);
    double owed = share_of_cost(e->settings) * expense.work - presolve_work(form, FOR_FIRST_ORDER);
    double steps = fmin(owed / form_step_cost(form) - SETUP_STEPS,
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
