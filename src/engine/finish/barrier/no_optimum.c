#include "engine/finish/barrier/no_optimum.h"

static const double RAY_DISTANCE = 1e-4;     /* from which rays are offered */
static const double BOUNDED_DISTANCE = 1e-9; /* from an optimum, at which no ray is left to find */

static bool points_to_ray(const Run *r) {
    return r->path.standing.ray_distance < RAY_DISTANCE;
}

bool offer_farkas(const Run *r) {
    if (!points_to_ray(r) || !r->path.standing.ascends)
        return true;
    proposal_read(&r->proposal, &r->program, r->path.point, 0);
    return attempt_offer_farkas(r->attempt, r->proposal.y);
}

bool offer_contradiction(Run *r) {
    if (!path_find_flaw(&r->path, CONTRADICTION))
        return true;
    proposal_read_multipliers(&r->proposal, &r->program, r->path.response.y, 0);
    return attempt_offer_farkas(r->attempt, r->proposal.y);
}

/* Follows the path of the constraints alone. NULL if that ends the solve, or cannot be done. */
static double *const *find_feasible_point(Attempt *attempt) {
    Run *r = ARENA_NEW(attempt->scratch, Run, 1);
    if (!r || !run_create(attempt, A_FEASIBLE_POINT, attempt->scratch, r))
        return NULL;
    double goal = pow(attempt->settings->feas_tol, 2);
    bool goes_on = true;
    while (goes_on && !(r->steps > 0 && r->path.standing.residual <= goal))
        goes_on = run_step(r) && offer_farkas(r);
    run_read_best(r);
    return solver_goes_on(attempt->solver) ? r->proposal.x.of : NULL;
}

bool points_to_descent(const Run *r) {
    return points_to_ray(r) && r->path.standing.descends && r->program.form->has_linear;
}

static bool offer_descent(const Run *r, double *const *feasible, const double *direction) {
    program_variables(&r->program, direction, 0, r->proposal.x.of);
    return attempt_offer_descent(r->attempt, feasible, r->proposal.x.of);
}

/* On the model's own path, a square's argument vanishes only as the root of mu: too slowly for a
 * proof. So the ray gets a path of its own. */
bool seek_descent(Attempt *attempt) {
    double *const *feasible = find_feasible_point(attempt);
    Run *r = ARENA_NEW(attempt->scratch, Run, 1);
    if (!feasible || !r || !run_create(attempt, A_DESCENT, attempt->scratch, r))
        return false;
    bool goes_on =
        !path_find_flaw(&r->path, SLIDE) || offer_descent(r, feasible, r->path.response.x);
    while (goes_on && run_step(r) && !path_is_near(&r->path, BOUNDED_DISTANCE))
        goes_on = !points_to_descent(r) || offer_descent(r, feasible, r->path.point.x);
    return solver_goes_on(attempt->solver);
}
