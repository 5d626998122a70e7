/* The second-order finish: the whole form as a conic program, solved by barrier steps whose number
 * hardly depends on its conditioning. Each point near the end of the path is rounded and offered,
 * until the certificate takes one or rounding errors allow no further step. */
#include "base/machine.h"
#include "engine/finish/barrier/forecast.h"
#include "engine/finish/barrier/proposal.h"
#include "engine/finish/finisher.h"
#include "linalg/vector.h"

enum { MOST_STEPS = 150, MOST_IDLE_STEPS = 6 };
static const double MOST_WORK = 1e13;  /* hours */
static const double MOST_BYTES = 1e11; /* which keeps every index within 32 bits */
static const double MEMORY_MARGIN = 2; /* leaves room for the data and the first-order state */
/* Steps within this many times the tolerances may well arrive, and get so much longer to do so. */
static const double NEARLY_PROVED = 30, GRACE = 2;
/* A zero is told from a small entry down to about the root of the distance at which it is asked. */
static const double ZEROS_DISTANCE = 1e-9;
static const double RAY_DISTANCE = 1e-4; /* from which rays are offered */
static const double PROGRESS = 0.8;      /* of the least distance, for a step not to be idle */
static const double BOUND_LOSS = 100;
static const double SHORT_STEP = 0.1, LEAST_MU = 1e-30;

typedef enum { AN_OPTIMUM, A_FEASIBLE_POINT, A_DESCENT } Goal;

typedef struct {
    Attempt *attempt;
    Program program;
    Path path;
    Proposal proposal;
    Index steps, idle_steps;
    double least_distance, least_ray_distance;
    Pair best; /* at the least distance, divided by tau */
} Run;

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

static bool run_create(Attempt *attempt, Goal goal, Run *r) {
    Arena *arena = attempt->scratch;
    *r = (Run){.attempt = attempt, .least_distance = INFINITY, .least_ray_distance = INFINITY};
    if (!program_create(attempt->form, goal == A_FEASIBLE_POINT, arena, &r->program))
        return false;
    if (goal == A_DESCENT)
        program_recede(&r->program);
    return program_equilibrate(&r->program, arena) && path_create(&r->program, arena, &r->path) &&
           proposal_create(attempt->form, arena, &r->proposal) &&
           pair_create(&r->program, arena, &r->best);
}

static void note_progress(Run *r) {
    Standing s = r->path.standing;
    double distance = standing_distance(s);
    bool nearer = distance < PROGRESS * r->least_distance ||
                  s.ray_distance < PROGRESS * r->least_ray_distance;
    r->idle_steps = nearer || r->path.last_step > SHORT_STEP ? 0 : r->idle_steps + 1;
    r->least_ray_distance = fmin(r->least_ray_distance, s.ray_distance);
    if (distance < r->least_distance) {
        r->least_distance = distance;
        vector_scale(r->program.variables + r->program.rows, 1 / r->path.tau, r->path.point.x,
                     r->best.x);
    }
}

/* False where the path ends, or the solve does. */
static bool take_step(Run *r) {
    if (r->steps++ == 0)
        path_start(&r->path);
    if (r->steps > MOST_STEPS || r->idle_steps > MOST_IDLE_STEPS || r->path.mu < LEAST_MU ||
        !path_step(&r->path))
        return false;
    note_progress(r);
    Standing s = r->path.standing;
    return attempt_step(r->attempt, s.objective * r->program.objective_unit, s.residual,
                        fmin(s.gap, 1));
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

static void read_best(const Run *r) {
    proposal_read(&r->proposal, &r->program, r->best, 1);
    proposal_confine(&r->proposal, r->program.form);
}

static bool points_to_ray(const Run *r) {
    return r->path.standing.ray_distance < RAY_DISTANCE;
}

static bool offer_farkas(const Run *r) {
    if (!points_to_ray(r) || !r->path.standing.ascends)
        return true;
    proposal_read(&r->proposal, &r->program, r->path.point, 0);
    return attempt_offer_farkas(r->attempt, r->proposal.y);
}

/* Follows the path of the constraints alone. NULL if that ends the solve, or cannot be done. */
static double *const *find_feasible_point(Attempt *attempt) {
    Run *r = ARENA_NEW(attempt->scratch, Run, 1);
    if (!r || !run_create(attempt, A_FEASIBLE_POINT, r))
        return NULL;
    double goal = pow(attempt->settings->feas_tol, 2);
    bool goes_on = true;
    while (goes_on && !(r->steps > 0 && r->path.standing.residual <= goal))
        goes_on = take_step(r) && offer_farkas(r);
    read_best(r);
    return solver_goes_on(attempt->solver) ? r->proposal.x.of : NULL;
}

static bool points_to_descent(const Run *r) {
    return points_to_ray(r) && r->path.standing.descends && r->program.form->has_linear;
}

static bool offer_descent(const Run *r, double *const *feasible) {
    if (!points_to_descent(r))
        return true;
    proposal_read(&r->proposal, &r->program, r->path.point, 0);
    return attempt_offer_descent(r->attempt, feasible, r->proposal.x.of);
}

/* On the model's own path, a square's argument vanishes only as the root of mu: too slowly for a
 * proof. So the ray gets a path of its own. Returns whether the solve goes on. */
static bool seek_descent(Attempt *attempt) {
    double *const *feasible = find_feasible_point(attempt);
    Run *r = ARENA_NEW(attempt->scratch, Run, 1);
    if (!feasible || !r || !run_create(attempt, A_DESCENT, r))
        return false;
    while (take_step(r) && !path_is_near(&r->path, ZEROS_DISTANCE) && offer_descent(r, feasible))
        continue;
    return solver_goes_on(attempt->solver);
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
    while (goes_on && take_step(r)) {
        goes_on = is_ripe(r) ? offer_rounded(r) : offer_farkas(r);
        if (goes_on && !sought_descent && points_to_descent(r)) {
            sought_descent = true;
            goes_on = seek_descent(attempt);
        }
    }
    if (goes_on && isfinite(r->least_distance)) {
        read_best(r);
        offer(r);
    }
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
