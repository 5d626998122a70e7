/* The second-order finish: the whole form as a conic program, solved by barrier steps whose number
 * hardly depends on its conditioning. Each point near the end of the path is rounded and offered,
 * until the certificate takes one or rounding errors allow no further step. */
#include "base/machine.h"
#include "engine/finish/barrier/forecast.h"
#include "engine/finish/barrier/no_optimum.h"

static const double MOST_WORK = 1e13;  /* hours */
static const double MOST_BYTES = 1e11; /* which keeps every index within 32 bits */
static const double MEMORY_MARGIN = 2; /* leaves room for the data and the first-order state */
/* Steps within this many times the tolerances may well arrive, and get so much longer to do so. */
static const double NEARLY_PROVED = 30, GRACE = 2;
/* A zero is told from a small entry down to about the root of the distance at which it is asked. */
static const double ZEROS_DISTANCE = 1e-9;
static const double BOUND_LOSS =
    100; /* of a certificate's gap over the path's, to try better multipliers */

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

static double doubles(const Form *form) {
    Expense total = forecast_total(forecast_roughly(form));
    return can_hold(total) ? total.bytes / sizeof(double) : 0;
}

static double cost(Attempt *attempt) {
    bool is_near = attempt->state &&
                   incumbent_shortfall(&attempt->solver->best, attempt->settings) <= NEARLY_PROVED;
    return (is_near ? GRACE : 1) * forecast_total(forecast_roughly(attempt->form)).work;
}

/* To wait means to set up again, so that much is taken off the price. */
static bool affords(Attempt *attempt, Forecast forecast) {
    return attempt_affords(attempt, forecast_total(forecast).work - 2 * forecast.setup);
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
    if (goes_on && !sought_descent && attempt->form->has_linear &&
        isnan(attempt->solver->certificate.dual_bound) && solver_goes_on(attempt->solver))
        seek_descent(attempt);
}

static bool run(Attempt *attempt) {
    Forecast forecast = forecast_closely(attempt->form);
    if (!is_possible(forecast) || !can_hold(forecast_total(forecast)))
        return false;
    if (!affords(attempt, forecast))
        return true;
    Run r;
    if (!run_create(attempt, AN_OPTIMUM, &r))
        return false;
    forecast.factorisation = r.path.newton.system.expense;
    if (!can_hold(forecast_total(forecast)))
        return false;
    if (!affords(attempt, forecast))
        return true;
    follow(&r);
    return false;
}

const FinisherKind FINISH_BARRIER = {
    .description = "barrier steps", .suits = suits, .doubles = doubles, .cost = cost, .run = run};
