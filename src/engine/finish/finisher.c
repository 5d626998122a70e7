#include "engine/finish/finisher.h"

#include "base/machine.h"
#include "engine/proof/rays.h"
#include "linalg/vector.h"
#include "model/form_point.h"

/* In the order in which they are tried. */
static const FinisherKind *const KINDS[] = {&FINISH_HOMOGENEOUS, &FINISH_SUPPORT, &FINISH_BARRIER};

/* A finisher is bought early, as the steps would not have ended there: at this share of its cost if
 * so many digits are asked, and in proportion sooner for more. */
static const double EAGERNESS = 0.7, USUAL_DIGITS = 4;
/* What it takes to get the steps going, counted in steps: norms, scales and fresh memory. */
static const double SETUP_STEPS = 20;
/* Small steps that have gone on for so long count as dearer ones: they may go on for ever. */
static const double PATIENCE = 200, IMPATIENT_STEP_COST = 1e6;
/* A solve that needs a finisher at all may well take this many steps without one. */
static const double LIKELY_STEPS = 2000;
static const double PRIMAL_COST = 10; /* of a step's passes, for each entry of a variable */
enum { QUICK_STEPS = 20 };            /* within which steps that make headway usually end a solve */
enum { LEAST_INTERVAL = 4, INTERVAL_SHARE = 8 }; /* of the steps at which costs are asked */

struct Finishing {
    Attempt attempts[COUNT_OF(KINDS)]; /* with a NULL form where the kind has no more to offer */
    Index next_look;
    bool headway;
};

static double step_cost_of(const Form *form) {
    Census census = census_of(form, true);
    return census.step_cost + census.svd_cost + PRIMAL_COST * (double)census.primal_size;
}

/* A cold start is charged its factorisations in advance, since a finisher may cost less. */
bool finishing_create(Solver *s) {
    const Form *form = &s->presolved->form;
    double rent = s->start || s->series ? 0 : presolve_work(form, FOR_FIRST_ORDER);
    s->finishing = ARENA_NEW(s->arena, Finishing, 1);
    for (Index k = 0; s->finishing && k < COUNT_OF(KINDS); k++)
        s->finishing->attempts[k] = (Attempt){
            .form = s->settings->method == USE_ANY_METHOD && KINDS[k]->suits(form) ? form : NULL,
            .settings = s->settings,
            .series = s->series,
            .arena = s->arena,
            .step_cost = step_cost_of(form),
            .solver = s,
            .rent = KINDS[k]->starts_afresh ? rent : 0};
    return s->finishing != NULL;
}

/* The steps still to be taken for it, after some other work. */
static double price_in_steps(const Settings *settings, double cost, double rent, double step_cost) {
    double share = EAGERNESS * USUAL_DIGITS / fmax(USUAL_DIGITS, -log10(settings->tol));
    return fmin((share * cost - rent) / step_cost, PATIENCE + cost / IMPATIENT_STEP_COST);
}

/* Returns the memory to be counted on. */
static double explain(Explainer *e, const FinisherKind *kind, const Form *form) {
    if (!kind->foresee) {
        EXPLAIN(e, "finish: %s", kind->description);
        return 0;
    }
    Expense expense = kind->foresee(form, e->closely);
    double rent = presolve_work(form, FOR_FIRST_ORDER) + SETUP_STEPS * step_cost_of(form);
    double steps =
        fmax(0, ceil(price_in_steps(e->settings, expense.work, rent, step_cost_of(form))));
    if (steps > (double)e->settings->max_iter)
        return 0;
    bool is_likely = steps <= LIKELY_STEPS;
    EXPLAIN(e, "finish: %s, after about %.0f steps, in %s%s", kind->description, steps,
            byte_size(expense.bytes).text, is_likely ? "" : " more than is counted below");
    return is_likely ? expense.bytes / sizeof(double) : 0;
}

void finishing_explain(Explainer *e, const Form *form) {
    double most = 0;
    for (Index k = 0; k < COUNT_OF(KINDS); k++)
        if (KINDS[k]->suits(form))
            most = fmax(most, explain(e, KINDS[k], form));
    e->doubles += most;
}

/* A step may cost more than its form suggests, once the rows are whitened. Each failure lengthens
 * the wait for the next attempt. */
static bool is_paid_for(const Attempt *a, double cost) {
    double step_cost = a->state ? step_cost_of(&a->state->reduction->form) : 0;
    double price = price_in_steps(a->settings, cost, a->rent, fmax(a->step_cost, step_cost));
    return cost == 0 || (double)(a->steps - a->last_run) >= price + (double)a->last_run / 2;
}

static bool is_due(Index k, Attempt *a) {
    bool waits = KINDS[k]->starts_afresh && a->solver->finishing->headway;
    return a->form && !waits && is_paid_for(a, fmax(KINDS[k]->cost(a), a->least_cost));
}

/* Returns whether that pays for one of them. */
static bool pay_rent(Finishing *f, double work) {
    bool pays = false;
    for (Index k = 0; k < COUNT_OF(KINDS); k++)
        if (KINDS[k]->starts_afresh) {
            f->attempts[k].rent += work;
            pays |= is_due(k, &f->attempts[k]);
        }
    return pays;
}

bool attempt_spend(Attempt *a, double work) {
    return !pay_rent(a->solver->finishing, work);
}

bool attempt_affords(Attempt *a, double cost) {
    bool affords = is_paid_for(a, cost);
    a->least_cost = affords ? 0 : cost;
    return affords;
}

static void run(const FinisherKind *kind, Attempt *a) {
    Arena scratch = arena_create(a->arena->error);
    a->scratch = &scratch;
    a->least_cost = 0;
    if (!kind->run(a))
        a->form = NULL;
    if (a->least_cost == 0) {
        a->last_run = a->steps;
        a->rent = 0;
    }
    arena_free_scratch(&scratch, a->arena);
}

static void run_those_paid_for(Solver *s, State *state, Index steps, bool headway) {
    Attempt *attempts = s->finishing->attempts;
    s->finishing->headway = headway && steps <= QUICK_STEPS;
    for (Index k = 0; k < COUNT_OF(KINDS); k++) {
        attempts[k].steps = steps;
        attempts[k].state = state;
    }
    for (Index k = 0; k < COUNT_OF(KINDS) && solver_goes_on(s) && !s->arena->exhausted; k++)
        if (is_due(k, &attempts[k]))
            run(KINDS[k], &attempts[k]);
}

void finish_if_paid_for(Solver *s, State *state, bool headway) {
    Finishing *f = s->finishing;
    Index steps = s->limits.counts.iterations;
    if (!f || steps < f->next_look)
        return;
    if (state && f->next_look == 0)
        pay_rent(f, SETUP_STEPS * f->attempts[0].step_cost);
    f->next_look = state ? steps + index_max(LEAST_INTERVAL, steps / INTERVAL_SHARE) : 0;
    run_those_paid_for(s, state, steps, headway);
}

void finish_as_last_resort(Solver *s, State *state) {
    if (s->finishing)
        run_those_paid_for(s, state, s->settings->max_iter, false);
}

const Point *attempt_point(Attempt *a) {
    Solver *s = a->solver;
    if (a->state)
        a->point = postsolve(a->state->reduction, s->presolved, INFINITY, state_point(a->state));
    else if (!s->start || !presolve_point(s->presolved, s->start, s->arena, &a->point))
        return NULL;
    return &a->point;
}

bool attempt_step(Attempt *a, double objective, double infeasibility, double gap) {
    Solver *s = a->solver;
    Progress progress = {.lambda = a->state ? a->state->lambda : 0,
                         .rank = s->context.rank,
                         .figures = certificate_estimate(objective, infeasibility, gap)};
    return limits_count_step(&s->limits, progress);
}

/* As a point of the user's form, with multipliers that the proof may change. */
static bool complete(Attempt *a, const Point *given, Arena *arena, Point *point) {
    if (!point_complete(a->form, given, !form_sampled_atom(a->form), arena, point))
        return false;
    *point = postsolve(a->solver->presolved, NULL, INFINITY, *point);
    return true;
}

static bool offer_point(Attempt *a, const Point *given) {
    Arena scratch = arena_create(a->arena->error);
    Point point;
    bool goes_on = complete(a, given, &scratch, &point) && solver_prove(a->solver, &point, true);
    arena_free_scratch(&scratch, a->arena);
    return goes_on && !a->arena->exhausted;
}

/* Either may be NULL. */
static bool wrap(const Attempt *a, double *const *x, double *const *y, Point *point) {
    const Form *form = a->form;
    if (!point_create(form, a->scratch, point))
        return false;
    for (Index j = 0; x && j < form->variable_count; j++)
        point->variables[j].dense = matrix_view(form->model->variables[j].shape, x[j]);
    for (Index i = 0; y && i < form->atom_count; i++)
        point->duals[i].values = atom_keeps_dual(&form->atoms[i]) ? y[i] : NULL;
    return true;
}

bool attempt_offer(Attempt *a, double *const *x, double *const *y) {
    Point given;
    return wrap(a, x, y, &given) && offer_point(a, &given);
}

/* A solve without an optimum still writes a point, so these two make one that lasts. */
bool attempt_offer_farkas(Attempt *a, double *const *y) {
    Point given, ray, point;
    return wrap(a, NULL, y, &given) && complete(a, &given, a->scratch, &ray) &&
           (!prove_infeasible(&a->solver->prover, ray.duals) ||
            (point_complete(a->solver->form, NULL, true, a->arena, &point) &&
             solver_prove(a->solver, &point, false) && solver_offer_farkas(a->solver, ray.duals)));
}

bool attempt_offer_descent(Attempt *a, double *const *x, double *const *direction) {
    Packed copy;
    Point given, point;
    if (!packed_create(a->form, a->arena, &copy))
        return false;
    for (Index j = 0; j < a->form->variable_count; j++)
        vector_copy(a->form->variables[j].size, x[j], copy.of[j]);
    return wrap(a, copy.of, NULL, &given) && complete(a, &given, a->arena, &point) &&
           solver_prove(a->solver, &point, false) && solver_offer_descent(a->solver, direction);
}
