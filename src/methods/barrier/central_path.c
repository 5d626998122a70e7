/* The equations are homogeneous, so a direction can be written u + (dtau / tau) (v + the point),
 * where u and v leave tau alone. All right-hand sides are then as small as the residuals, and the
 * gap's equation, which gives dtau, has no terms that cancel. */
#include "methods/barrier/central_path.h"

#include "linalg/vector.h"

/* The share of the way to the boundary that a step goes. More is faster, until it spoils the
 * centring: a polyhedral program can afford it once the predictor nearly arrives. */
static const double STEP_SHARE = 0.99;
static const double BOLDEST_SHARE = 0.9999;
/* The error left in Newton's equations, over mu. */
static const double FORCING = 1e-2;
/* The same for a cone's rows, after a step. */
static const double MOST_DRIFT = 0.1;
/* The least share of an interval that the start leaves on either side. */
static const double LEAST_ROOM = 1e-4;
/* A gap is relative to the objective, or to this where that is smaller. */
static const double LEAST_OBJECTIVE = 1e-4;

static const Cone *cones_end(const CentralPath *path) {
    return path->program->cones + path->program->cone_count;
}

static Index pair_size(const CentralPath *path) {
    return path->program->variables + path->program->rows;
}

bool path_create(const Program *program, Arena *arena, CentralPath *path) {
    *path = (CentralPath){.program = program, .btz = arena_doubles(arena, program->rows)};
    double **slack_sized[] = {&path->s,  &path->z,           &path->lambda,
                              &path->xi, &path->direction.s, &path->direction.z};
    Pair *pairs[] = {&path->point, &path->residual, &path->given, &path->along_tau,
                     &path->direction.pair};
    for (Index k = 0; k < COUNT_OF(slack_sized); k++)
        *slack_sized[k] = arena_doubles(arena, program->slacks);
    for (Index k = 0; k < COUNT_OF(pairs); k++)
        pair_create(program, arena, pairs[k]);
    return !arena->exhausted && newton_create(program, arena, &path->newton);
}

/* Sets the residuals, mu and the other measures. */
static void measure(CentralPath *path) {
    const Program *p = path->program;
    Pair at = path->point, r = path->residual;
    double tau = path->tau, squares = 0;
    vector_fill(p->rows, 0, path->btz);
    program_add_adjoint(p, 1, path->z, path->btz);
    vector_scale(p->variables, tau, p->q, r.x);
    for (Index i = 0; i < p->rows; i++) {
        r.y[i] = path->btz[i] - tau * p->c[i] - p->curvature[i] * at.y[i];
        squares += p->curvature[i] * at.y[i] * at.y[i];
    }
    ordered_add_both_products(&p->k, 1, at.y, r.x, at.x, r.y);

    double gap = vector_dot(p->slacks, path->s, path->z), rise = -vector_dot(p->rows, p->c, at.y);
    double cost = vector_dot(p->variables, p->q, at.x) + vector_dot(p->slacks, p->b, path->z);
    double objective = (cost + squares / (2 * tau)) / tau + p->constant;
    path->mu = (gap + tau * path->kappa) / path->degree;
    double x = fmax(vector_abs_max(p->variables, at.x), sqrt(path->mu));
    double y = fmax(vector_abs_max(p->rows, at.y), sqrt(path->mu));
    double residual =
        fmax(vector_abs_max(p->variables, r.x) / tau, vector_abs_max(p->rows, r.y) / tau);
    gap = path->mu * path->degree / (tau * tau) / fmax(fabs(objective), LEAST_OBJECTIVE);
    path->measures =
        (PathMeasures){gap, residual, tau / path->kappa, rise > 0, cost < 0, objective, x, y};
}

/* y = 0 has K^T y = 0, which the middle of a lopsided interval is far from. */
static void start_near_zero(const Program *p, double *y) {
    for (Index k = 1; k < p->cones[0].block.places; k++)
        if (p->places[k].row == p->places[k - 1].row) {
            double lower = -p->b[k - 1], upper = p->b[k], room = LEAST_ROOM * (upper - lower);
            y[p->places[k].row] = clamp(0, lower + room, upper - room);
        }
}

/* x = 0, and y as near to s = e as its bounds allow; then s is a multiple of e in each cone, and
 * its inverse for z centres the point. */
void path_start(CentralPath *path) {
    const Program *p = path->program;
    double *e = path->z, *y = path->point.y, *counts = path->btz;
    vector_fill(pair_size(path), 0, path->point.x);
    vector_fill(p->rows, 0, counts);
    vector_fill(p->slacks, 0, e);
    for (const Cone *cone = p->cones; cone < cones_end(path); cone++)
        cone->kind->identity(cone, e + cone->block.first_place);
    for (Index k = 0; k < p->slacks; k++)
        counts[p->places[k].row] += p->places[k].coefficient != 0;
    for (Index k = 0; k < p->slacks; k++) {
        Place place = p->places[k];
        if (place.coefficient != 0)
            y[place.row] += (e[k] - p->b[k]) / place.coefficient / counts[place.row];
    }
    for (const Cone *cone = p->cones; cone < cones_end(path); cone++)
        if (cone_common_row(cone) != NONE)
            y[cone_common_row(cone)] = 1;
    start_near_zero(p, y);
    path->degree = 1 + vector_abs_sum(p->slacks, e);
    path->tau = path->kappa = 1;
    program_slacks(p, 1, y, path->s);
    for (Index k = 0; k < p->slacks; k++)
        path->z[k] = e[k] != 0 ? 1 / path->s[k] : 0;
    measure(path);
}

static bool factorise(CentralPath *path) {
    for (const Cone *cone = path->program->cones; cone < cones_end(path); cone++) {
        Index at = cone->block.first_place;
        if (!cone->kind->rescale(cone, path->s + at, path->z + at, path->lambda + at))
            return false;
    }
    PathMeasures s = path->measures;
    return newton_factorise(&path->newton,
                            (Accuracy){s.x, s.y, FORCING * path->mu / (s.x * s.y), path->mu});
}

static void scale(const CentralPath *path, double *v) {
    for (const Cone *cone = path->program->cones; cone < cones_end(path); cone++)
        cone->kind->scale(cone, v + cone->block.first_place);
}

static void unscale(const CentralPath *path, double *v) {
    for (const Cone *cone = path->program->cones; cone < cones_end(path); cone++)
        cone->kind->unscale(cone, v + cone->block.first_place);
}

/* The direction at a fixed tau that takes `cut` of the residuals away, where the linearised
 * complementarity adds factor x btz to the rows. */
static bool solve(CentralPath *path, double cut, double factor, const double *btz, Pair out) {
    const Program *p = path->program;
    vector_scale(p->variables, -cut, path->residual.x, path->given.x);
    vector_combine(p->rows, -cut, path->residual.y, factor, btz, path->given.y);
    return newton_solve(&path->newton, path->given, out);
}

/* <dx, r_x> - <dy, r_y> */
static double against_residuals(const CentralPath *path, Pair d) {
    return vector_dot(path->program->variables, d.x, path->residual.x) -
           vector_dot(path->program->rows, d.y, path->residual.y);
}

static bool find_tau_direction(CentralPath *path) {
    if (!solve(path, 1, 2, path->btz, path->along_tau))
        return false;
    path->tau_pivot = path->mu * path->degree - against_residuals(path, path->along_tau);
    return true;
}

/* Completes the direction from its part at a fixed tau. In the scaled space ds + dz = xi, and
 * tau dkappa + kappa dtau = tau xi_kappa. `second_order` is what the corrector allowed for. */
static void complete(CentralPath *path, double xi_kappa, double second_order) {
    const Program *p = path->program;
    Direction *d = &path->direction;
    double growth = (against_residuals(path, d->pair) - second_order) / path->tau_pivot;
    d->tau = growth * path->tau;
    d->kappa = xi_kappa - growth * path->kappa;
    vector_combine(pair_size(path), 1, d->pair.x, growth, path->along_tau.x, d->pair.x);
    program_slacks(p, 0, d->pair.y, d->s);
    scale(path, d->s);
    vector_combine(p->slacks, 1, d->s, growth, path->lambda, d->s);
    vector_combine(p->slacks, 1, path->xi, -1, d->s, d->z);
}

/* 1 / (the step along a scaled d that takes lambda to the boundary), or 0. */
static double inverse_step(const CentralPath *path, const double *d) {
    double most = 0;
    for (const Cone *cone = path->program->cones; cone < cones_end(path); cone++) {
        Index at = cone->block.first_place;
        most = fmax(most, cone->kind->inverse_step(cone, path->lambda + at, d + at));
    }
    return most;
}

static double longest_step(const CentralPath *path) {
    const Direction *d = &path->direction;
    double inverse = fmax(fmax(inverse_step(path, d->s), inverse_step(path, d->z)),
                          fmax(-d->tau / path->tau, -d->kappa / path->kappa));
    return isfinite(d->tau) ? 1 / inverse : 0;
}

static bool predict(CentralPath *path) {
    if (!solve(path, 1, 1, path->btz, path->direction.pair))
        return false;
    vector_scale(path->program->slacks, -1, path->lambda, path->xi);
    complete(path, -path->kappa, 0);
    return true;
}

/* Aims at sigma mu, and allows for the product of the predictor's steps. */
static bool correct(CentralPath *path, double sigma) {
    const Program *p = path->program;
    const Direction *d = &path->direction;
    double target = sigma * path->mu;
    double second_order = vector_dot(p->slacks, d->s, d->z) + d->tau * d->kappa;
    double xi_kappa = (target - d->tau * d->kappa) / path->tau - path->kappa;
    for (const Cone *cone = p->cones; cone < cones_end(path); cone++) {
        Index at = cone->block.first_place;
        cone->kind->corrector(cone, path->lambda + at, d->s + at, d->z + at, target, path->xi + at);
    }
    vector_copy(p->slacks, path->xi, d->z);
    unscale(path, d->z);
    vector_fill(p->rows, 0, path->given.y);
    program_add_adjoint(p, 1, d->z, path->given.y);
    if (!solve(path, 1 - sigma, -1, path->given.y, d->pair))
        return false;
    complete(path, xi_kappa, second_order);
    return true;
}

/* Leaves in `error` what the residual lacks of that expected. Returns the most in a curved cone. */
static double find_drift(const CentralPath *path, const double *expected, double *error) {
    double most = 0;
    vector_combine(path->program->rows, 1, expected, -1, path->residual.y, error);
    for (const Cone *cone = path->program->cones + 1; cone < cones_end(path); cone++)
        if (cone->is_eliminated)
            vector_fill(cone->block.rows, 0, error + cone->block.first_row);
        else
            most = greater(most, vector_abs_max(cone->block.rows, error + cone->block.first_row));
    return most;
}

/* A curved cone's scaling mixes its entries, and so magnifies the rounding errors of dy by 1 / mu
 * on their way to dz. One round of refinement takes them out of z again, if that lessens them and
 * leaves z inside its cones. xi holds the scaled step that z has taken. */
static void mend_cones(CentralPath *path, const double *expected) {
    const Program *p = path->program;
    double *error = path->direction.pair.y, *change = path->direction.z, *before = path->xi;
    double drift = find_drift(path, expected, error);
    if (drift <= MOST_DRIFT * path->mu)
        return;
    for (const Cone *cone = p->cones + 1; cone < cones_end(path); cone++) {
        if (cone->is_eliminated)
            continue;
        cone->kind->whiten(cone, 1, error + cone->block.first_row);
        cone->kind->unwhiten(cone, error + cone->block.first_row);
    }
    program_slacks(p, 0, error, change);
    vector_fill(p->cones[0].block.places, 0, change);
    scale(path, change);
    vector_combine(p->slacks, 1, path->xi, 1, change, path->xi);
    if (!(inverse_step(path, path->xi) < BOLDEST_SHARE))
        return;
    unscale(path, change);
    vector_copy(p->slacks, path->z, before);
    vector_combine(p->slacks, 1, before, 1, change, path->z);
    measure(path);
    if (!(find_drift(path, expected, error) < drift)) {
        vector_copy(p->slacks, before, path->z);
        measure(path);
    }
}

/* The whole direction would take `cut` of the residuals away. */
static void advance(CentralPath *path, double step, double cut) {
    const Program *p = path->program;
    const Direction *d = &path->direction;
    double growth = 1 + step * d->tau / path->tau;
    program_slacks(p, 0, d->pair.y, d->s);
    vector_scale(p->slacks, step, d->z, path->xi);
    unscale(path, d->z);
    vector_combine(pair_size(path), growth, path->point.x, step, d->pair.x, path->point.x);
    vector_combine(p->slacks, growth, path->s, step, d->s, path->s);
    vector_combine(p->slacks, 1, path->z, step, d->z, path->z);
    path->tau *= growth;
    path->kappa += step * d->kappa;
    path->last_step = step;
    if (!p->is_polyhedral)
        vector_scale(p->rows, 1 - step * cut, path->residual.y, path->given.y);
    measure(path);
    if (!p->is_polyhedral)
        mend_cones(path, path->given.y);
}

bool path_step(CentralPath *path) {
    if (!factorise(path) || !find_tau_direction(path) || !predict(path))
        return false;
    double shortfall = 1 - fmin(1, longest_step(path)), sigma = pow(shortfall, 3);
    if (!correct(path, sigma))
        return false;
    double share =
        path->program->is_polyhedral ? clamp(1 - shortfall, STEP_SHARE, BOLDEST_SHARE) : STEP_SHARE;
    double step = fmin(1, share * longest_step(path));
    if (step > 0)
        advance(path, step, 1 - sigma);
    return step > 0;
}

/* Inverse iteration: the regularised equations magnify their null space above all else. */
bool path_find_null_vector(CentralPath *path, NullVector kind) {
    enum { ROUNDS = 3 };
    const Program *p = path->program;
    Index size = kind == NULL_DESCENT ? p->variables : p->rows;
    double *given = kind == NULL_DESCENT ? path->given.x : path->given.y;
    double *found = kind == NULL_DESCENT ? path->along_tau.x : path->along_tau.y;
    double sign = kind == NULL_DESCENT ? 1 : -1;
    path_start(path);
    vector_scale(size, -1, kind == NULL_DESCENT ? p->q : p->c, found);
    vector_fill(pair_size(path), 0, path->given.x);
    bool solved = factorise(path);
    for (int round = 0; solved && round < ROUNDS; round++) {
        vector_scale(size, sign / vector_abs_max(size, found), found, given);
        solved = newton_solve(&path->newton, path->given, path->along_tau);
    }
    return solved;
}

/* Whether a slack of this size in a cone with its apex at y = 0 is on its way there. */
static bool vanishes(const CentralPath *path, double size) {
    return size * size * path->measures.x < path->mu * path->measures.y;
}

static void drop_idle_multipliers(const CentralPath *path, double *y) {
    const Program *p = path->program;
    for (Index k = 0; k < p->cones[0].block.places; k++)
        if (p->b[k] == 0 && vanishes(path, path->s[k]))
            y[p->places[k].row] = 0;
    for (const Cone *cone = p->cones + 1; cone < cones_end(path); cone++) {
        ConeBlock block = cone->block;
        if (vanishes(path, vector_abs_max(block.places, path->s + block.first_place)))
            vector_fill(block.rows, 0, y + block.first_row);
    }
}

/* The last step's factors give the least change in the barrier's own norm, in which moving an idle
 * multiplier costs 1 / mu^2 times what moving a busy one does. */
Pair path_balance(CentralPath *path) {
    enum { ROUNDS = 2 };
    const Program *p = path->program;
    Pair balanced = path->along_tau, change = path->direction.pair;
    vector_copy(pair_size(path), path->point.x, balanced.x);
    drop_idle_multipliers(path, balanced.y);
    for (int round = 0; round < ROUNDS; round++) {
        vector_scale(p->variables, path->tau, p->q, path->given.x);
        ordered_add_product(&p->k, balanced.y, path->given.x);
        vector_fill(p->rows, 0, path->given.y);
        if (!newton_solve(&path->newton, path->given, change))
            break;
        vector_combine(p->rows, 1, balanced.y, -1, change.y, balanced.y);
        drop_idle_multipliers(path, balanced.y);
    }
    return balanced;
}
