/* The second-order finish: the whole form as a conic program, solved by barrier steps whose number
 * hardly depends on its conditioning. Each point near the end of the path is rounded and offered,
 * until the certificate takes one or rounding errors allow no further step. */
#include "base/machine.h"
#include "engine/finish/barrier/forecast.h"
#include "engine/finish/barrier/no_optimum.h"

static const double MOST_WORK = 1e13;       /* hours */
static const double MOST_BYTES = 1e11;      /* which keeps every index within 32 bits */
static const double MEMORY_MARGIN = 2;      /* leaves room for the data and the first-order state */
static const double MOST_TRIAL_BYTES = 3e8; /* of a set-up that is only to be looked at: a second */
/* Steps within this many times the tolerances may well arrive, and get so much longer to do so. */
static const double NEARLY_PROVED = 30, GRACE = 2;
/* A zero is told from a small entry down to about the root of the distance at which it is asked. */
static const double ZEROS_DISTANCE = 1e-9;
/* Better multipliers are tried where a certificate's gap is so many times the path's. */
static const double BOUND_LOSS = 100;

/* A run that has been set up, and may have to wait: only then is its true cost known. */
typedef struct {
    Arena arena;
    Run run;
    Forecast forecast;
} Prepared;

static bool can_hold(Expense expense) {
    return machine_can_hold(MEMORY_MARGIN * expense.bytes, "", &(Error){0});
}

static bool is_possible(Forecast forecast) {
    Expense total = forecast_total(forecast);
    return total.work <= MOST_WORK && total.bytes <= MOST_BYTES;
}

static bool suits(const Form *form) {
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
        forecast = forecast_by_trial(form);
    return is_within_reach(forecast) ? forecast_total(forecast) : (Expense){INFINITY, INFINITY};
}

static double cost(Attempt *attempt) {
    bool is_near = attempt->state &&
                   incumbent_shortfall(&attempt->solver->best, attempt->settings) <= NEARLY_PROVED;
    return (is_near ? GRACE : 1) * forecast_total(forecast_roughly(attempt->form)).work;
}

static bool offer(const Run *r) {
    return attempt_offer(r->attempt, r->proposal.x.of, r->proposal.y);
}

/* Whether the last offer fell short by its bound, which the path had all but closed. Elsewhere than
 * with cones or linear terms, the proof only has to shrink the multipliers. */
static bool lacked_bound(const Run *r) {
    const Form *form = r->program.form;
    bool is_cramped = form->has_linear;
    for (Index i = 0; i < form->atom_count; i++)
        is_cramped |= form->atoms[i].traits.domain == DOMAIN_CONE;
    return is_cramped &&
           !(r->attempt->solver->certificate.gap <= r->path.standing.gap * BOUND_LOSS);
}

static bool offer_rounded(Run *r) {
    proposal_read(&r->proposal, &r->program, r->path.point, r->path.tau);
    proposal_round(&r->proposal, &r->path);
    proposal_confine(&r->proposal, r->program.form);
    if (!offer(r) || !lacked_bound(r))
        return solver_goes_on(r->attempt->solver);
    proposal_read_multipliers(&r->proposal, &r->program, path_balance(&r->path).y, r->path.tau);
    return offer(r);
}

/* Within the tolerance, the path goes on to tell the zeros for as long as it gets nearer. */
static bool is_ripe(const Run *r) {
    double tol = r->attempt->settings->tol;
    bool goes_further =
        form_has_zeros(r->program.form) && standing_distance(r->path.standing) <= r->least_distance;
    return path_is_near(&r->path, goes_further ? fmin(tol, ZEROS_DISTANCE) : tol);
}

static void follow(Run *r) {
    Attempt *attempt = r->attempt;
    bool goes_on = true, sought_descent = false;
    while (goes_on && run_step(r)) {
        goes_on = is_ripe(r) ? offer_rounded(r) : offer_farkas(r);
        if (goes_on && !sought_descent && points_to_descent(r)) {
            sought_descent = true;
            goes_on = seek_descent(attempt);
        }
    }
    if (goes_on && isfinite(r->least_distance)) {
        run_read_best(r);
        goes_on = offer(r);
    }
    if (!goes_on || !solver_goes_on(attempt->solver))
        return;
    Certificate last = attempt->solver->certificate;
    if (offer_contradiction(r) && !sought_descent && attempt->form->has_linear &&
        isnan(last.dual_bound))
        seek_descent(attempt);
}

static void release(void *prepared) {
    arena_free(&((Prepared *)prepared)->arena);
}

static Prepared *prepare(Attempt *attempt, Forecast forecast) {
    Prepared *p = attempt->kept = ARENA_NEW(attempt->arena, Prepared, 1);
    if (!p)
        return NULL;
    *p = (Prepared){.arena = arena_create(attempt->arena->error), .forecast = forecast};
    if (arena_defer(attempt->arena, release, p) && arena_reserve(&p->arena, forecast.bytes) &&
        run_create(attempt, AN_OPTIMUM, &p->arena, &p->run))
        p->forecast = forecast_revise(forecast, &p->run.path.newton);
    else
        p->forecast.factorisation = (Expense){INFINITY, INFINITY};
    p->forecast.setup = 0;
    return p;
}

static bool run(Attempt *attempt) {
    Prepared *p = attempt->kept;
    if (!p) {
        Forecast forecast = forecast_closely(attempt->form);
        if (!is_within_reach(forecast))
            return false;
        if (!attempt_affords(attempt, forecast_total(forecast).work))
            return true;
        if (!(p = prepare(attempt, forecast)))
            return false;
    }
    if (is_within_reach(p->forecast)) {
        if (!attempt_affords(attempt, forecast_total(p->forecast).work))
            return true;
        follow(&p->run);
    }
    attempt->arena->exhausted |= p->arena.exhausted;
    release(p);
    return false;
}

const FinisherKind FINISH_BARRIER = {.description = "barrier steps",
                                     .starts_afresh = true,
                                     .suits = suits,
                                     .foresee = foresee,
                                     .cost = cost,
                                     .run = run};
