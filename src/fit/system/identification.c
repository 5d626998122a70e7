/* Until a model is handed out, each of its outputs is over that output's level. */
#include "fit/system/identification.h"

#include "base/machine.h"
#include "fit/system/normal_equations.h"
#include "fit/system/refit.h"
#include "linalg/blas.h"
#include "linalg/decompose.h"
#include "linalg/eigenvalues.h"
#include "linalg/vector.h"

#include <math.h>

/* The search for an order ends after so many in a row that are no better. Half of a pair of poles
 * is often worse than none. */
enum { PATIENCE = 4 };

/* A relative error below this is that of the data's digits, and no state is worth lowering it. */
static const double EXACT = 1e-6;

static const double REFIT_PRECISION = 1e-4;

/* A growing mode can mimic a drift or an offset within the record, and ruins any longer simulation.
 * It is believed only if the error is this many times larger without the growth. */
static const double PROOF_OF_GROWTH = 1.5;

/* A model that grows more than this over the record cannot be judged by its simulation. */
static const double SIMULATED_GROWTH = 1e4;

enum { RICCATI_STEPS = 200 };

typedef struct {
    const Experiment *experiment;
    Observations data;
    const double *filled; /* the outputs, with the fitted ones in their gaps */
    Observability observability;
    Arena *arena;
} Identification;

/* Each output has noise of its own size. A state brings a number for each input and output, and its
 * start. The handicap multiplies the error. */
static bool judge(const Identification *id, const StateSpace *system, const double *measured,
                  double handicap, double *criterion) {
    Shape d = system->d.shape;
    Index size = id->data.samples * d.rows;
    double *simulated = arena_doubles(id->arena, size), deviance = 0, total = 0;
    if (!simulated ||
        !state_space_simulate(system, id->data.u, id->data.samples, id->arena, simulated))
        return false;
    for (Index i = 0; i < d.rows; i++) {
        double squares = 0, count = 0;
        for (Index k = i; k < size; k += d.rows)
            if (!isnan(id->data.y[k])) {
                squares += pow(simulated[k] - measured[k], 2);
                count++;
            }
        deviance += count * log(handicap * handicap * (squares / count + EXACT * EXACT));
        total += count;
    }
    arena_release(id->arena, simulated);
    Index parameters = state_space_order(system) * (d.rows + d.cols + 1);
    *criterion = isnan(deviance) ? INFINITY : deviance + (double)parameters * log(total);
    return true;
}

/* Completes a model from its A and C. */
static bool fit_simulation(const Identification *id, bool refits, double radius,
                           Identified *model) {
    Error *error = id->arena->error;
    double misfit;
    return refit_linear(&id->data, error, &model->system) &&
           (!refits || refit_poles(&id->data, (RefitGoal){REFIT_PRECISION, radius}, error,
                                   &model->system, &misfit)) &&
           judge(id, &model->system, id->data.y, radius > 1 ? PROOF_OF_GROWTH : 1,
                 &model->criterion);
}

/* The gain K of the Kalman predictor for white noise on the outputs alone, by the recursion
 * K = A P C^T (C P C^T + I)^-1 and P = (A - K C) P A^T. It reflects the unstable poles into the
 * unit circle. `predictor` gets A - K C for its A, and K for its B. */
static bool find_predictor(const StateSpace *system, Arena *arena, StateSpace *predictor) {
    Shape a = system->a.shape, c = system->c.shape, square = shape_square(c, c.rows);
    double *p = arena_doubles(arena, shape_size(a)), *pa = arena_doubles(arena, shape_size(a));
    double *cp = arena_doubles(arena, shape_size(c)), *s = arena_doubles(arena, shape_size(square));
    Matrix gain; /* K^T */
    if (arena->exhausted || !matrix_create(c, arena, &gain) ||
        !state_space_create(a.rows, state_space_block(system), c.rows, arena, predictor))
        return false;
    for (Index k = 0; k < a.rows; k++)
        p[k * (a.rows + 1)] = 1;
    for (int step = 0; step < RICCATI_STEPS; step++) {
        blas_gemm(PLAIN, PLAIN, c, a.rows, 1, system->c.values, p, 0, cp);
        blas_gemm(PLAIN, TRANSPOSED, square, a.rows, 1, cp, system->c.values, 0, s);
        for (Index k = 0; k < c.rows; k++)
            s[k * (c.rows + 1)] += 1;
        blas_gemm(PLAIN, TRANSPOSED, c, a.rows, 1, cp, system->a.values, 0, gain.values);
        if (!normal_equations_solve(s, LEAST_DAMPING, arena, &gain))
            return false;
        vector_copy(shape_size(a), system->a.values, predictor->a.values);
        blas_gemm(TRANSPOSED, PLAIN, a, c.rows, -1, gain.values, system->c.values, 1,
                  predictor->a.values);
        blas_gemm(PLAIN, TRANSPOSED, a, a.rows, 1, p, system->a.values, 0, pa);
        blas_gemm(PLAIN, PLAIN, a, a.rows, 1, predictor->a.values, pa, 0, p);
    }
    transpose(c, gain.values, predictor->b.values);
    vector_copy(shape_size(c), system->c.values, predictor->c.values);
    return true;
}

/* The same by one-step prediction: x(k+1) = (A - K C) x(k) + (B - K D) u(k) + K y(k) is stable, and
 * what K y leaves of the outputs is a response to u. */
static bool fit_prediction(const Identification *id, Identified *model) {
    StateSpace *system = &model->system, from_y, from_u;
    Index size = id->data.samples * system->c.shape.rows;
    double *rest = arena_doubles(id->arena, size);
    if (!rest || !find_predictor(system, id->arena, &from_y) ||
        !state_space_simulate(&from_y, id->filled, id->data.samples, id->arena, rest))
        return false;
    vector_combine(size, 1, id->data.y, -1, rest, rest);
    Observations unexplained = id->data;
    unexplained.y = rest;
    from_u = *system; /* which shares B, D and x0 */
    from_u.a = from_y.a;
    if (!refit_linear(&unexplained, id->arena->error, &from_u) ||
        !judge(id, &from_u, rest, PROOF_OF_GROWTH, &model->criterion))
        return false;
    blas_gemm(PLAIN, PLAIN, system->b.shape, system->d.shape.rows, 1, from_y.b.values,
              system->d.values, 1, system->b.values);
    arena_release(id->arena, rest);
    return model->predicted = true;
}

static bool identify_order(const Identification *id, Index order, bool refits, Identified *model) {
    Shape y = id->experiment->measured.y.shape;
    double radius;
    *model = (Identified){0};
    if (!state_space_create(order, (Shape){y.cols, 1}, id->experiment->measured.u.shape.cols,
                            id->arena, &model->system) ||
        !observability_solve(&id->observability, id->arena, &model->system) ||
        !state_space_radius(&model->system, id->arena, &radius))
        return false;
    if (radius <= 1)
        return fit_simulation(id, refits, 1, model);

    Identified growing = {0};
    double once_a_record = pow(2, 1 / (double)y.rows); /* a refit may double the growth */
    bool simulates = pow(radius, (double)y.rows) <= SIMULATED_GROWTH;
    if (!state_space_copy(&model->system, id->arena, &growing.system) ||
        !(simulates ? fit_simulation(id, refits, radius * once_a_record, &growing)
                    : fit_prediction(id, &growing)) ||
        !eigenvalues_confine(&model->system.a, id->arena) || !fit_simulation(id, refits, 1, model))
        return false;
    model->confined = grows_noticeably(radius, y.rows);
    if (growing.criterion < model->criterion)
        *model = growing;
    return true;
}

static bool is_late(const Identification *id) {
    return clock_seconds() > id->data.deadline;
}

/* The search goes at least as far as the widest gap. Refitted, a lower order may do as well. */
static bool search_orders(const Identification *id, SpectralGap gap, bool refits,
                          Identified *best) {
    Identified model;
    Index chosen = gap.order;
    if (!identify_order(id, chosen, false, best))
        return false;
    for (Index order = 0; order <= gap.rank && order <= chosen + PATIENCE && !is_late(id);
         order++) {
        if (order == gap.order)
            continue;
        if (!identify_order(id, order, false, &model))
            return false;
        if (model.criterion < best->criterion) {
            *best = model;
            chosen = order;
        }
    }
    for (Index order = chosen; refits && order > 0 && order >= chosen - 2 && !is_late(id);
         order--) {
        if (!identify_order(id, order, true, &model))
            return false;
        if (model.criterion < best->criterion) {
            *best = model;
            chosen = order;
        }
    }
    return true;
}

static void scale_outputs(const double *levels, double power, StateSpace *system) {
    Index outputs = system->c.shape.rows;
    for (Index k = 0; k < system->c.count; k++)
        system->c.values[k] *= pow(levels[k % outputs], power);
    for (Index k = 0; k < system->d.count; k++)
        system->d.values[k] *= pow(levels[k % outputs], power);
}

static bool find_model(const Experiment *e, const Matrix *fitted, IdentifyGoal goal, Arena *arena,
                       Identified *model) {
    Shape y = fitted->shape;
    double *filled = samples_as_columns(fitted, NULL, e->standardized ? NULL : e->levels, arena);
    double *leveled = arena_doubles(arena, fitted->count);
    Identification id = {
        e, {y.rows, e->u, e->y, .deadline = goal.deadline}, filled, .arena = arena};
    Matrix projected;
    Factors svd;
    if (!filled || !leveled)
        return false;
    transpose((Shape){y.cols, y.rows}, filled, leveled);
    for (Index k = 0; k < fitted->count; k++)
        filled[k] = isnan(e->y[k]) ? filled[k] : e->y[k];
    if (!experiment_project(e, leveled, arena, &projected) ||
        !decompose_svd(&projected, arena, &svd) ||
        !observability_create(&svd, y.cols, arena, &id.observability))
        return false;
    return goal.order != NONE
               ? identify_order(&id, goal.order, goal.refits, model)
               : search_orders(&id, widest_gap(svd.rank, svd.sigma, experiment_largest_order(e)),
                               goal.refits, model);
}

bool identify(const Experiment *experiment, const Matrix *fitted, IdentifyGoal goal, Arena *arena,
              Identified *model) {
    Arena scratch = arena_create(arena->error);
    Identified found;
    double radius;
    bool done = find_model(experiment, fitted, goal, &scratch, &found) &&
                state_space_radius(&found.system, &scratch, &radius);
    if (done) {
        *model = found;
        model->confined &= radius > 1 - EXACT; /* unless the refit moved them on */
        scale_outputs(experiment->levels, 1, &found.system);
        done = state_space_copy(&found.system, arena, &model->system);
    }
    arena_free(&scratch);
    return done;
}

bool simulate_validation(const Experiment *e, const StateSpace *system, const Signals *record,
                         Arena *arena, Matrix *simulated) {
    Observations data = {
        record->y.shape.rows, samples_as_columns(&record->u, &e->offsets.u, NULL, arena),
        samples_as_columns(&record->y, &e->offsets.y, e->levels, arena), .deadline = INFINITY};
    StateSpace leveled, started = *system;
    if (!data.u || !data.y || !state_space_copy(system, arena, &leveled))
        return false;
    scale_outputs(e->levels, -1, &leveled);
    started.x0 = leveled.x0;
    return refit_start(&data, arena->error, &leveled) &&
           simulate_signals(&started, &e->offsets, &record->u, arena, simulated);
}
