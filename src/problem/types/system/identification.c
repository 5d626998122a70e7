#include "problem/types/system/identification.h"

#include "linalg/blas.h"
#include "linalg/decompose.h"
#include "linalg/eigenvalues.h"
#include "linalg/tall_qr.h"

#include <math.h>

/* The search for an order ends after so many in a row that are no better. Half of a pair of poles
 * is often worse than none. */
enum { PATIENCE = 4 };

/* A relative error below this is that of the data's digits, and no state is worth lowering it. */
static const double EXACT = 1e-6;

/* A growing mode can mimic a drift or an offset within the record, and ruins any longer simulation.
 * It is believed only if the error is this many times larger without the growth. */
static const double PROOF_OF_GROWTH = 1.5;

/* Once an unstable mode has grown this much, further samples would drown the earlier ones. */
static const double SWAMPING = 1e8;

/* A mode that has decayed this far is dropped, before it becomes a slow subnormal number. */
static const double EXTINCT = 1e-100;

/* y(k) = C A^k x0 + sum over t < k of C A^(k-1-t) B u(t) + D u(k) is linear in [x0, B] and D.
 * `slopes` holds, for each output in turn, its gradient in [x0, B] at the present sample. */
typedef struct {
    const Experiment *experiment;
    const StateSpace *system;
    Index per_output; /* the length of one gradient */
    double *slopes, *next, *row;
    TallQr equations;
} Regression;

static double input_at(const Experiment *experiment, Index sample, Index input) {
    return experiment->u.values[sample + input * experiment->u.shape.rows];
}

/* Adds `factor` times C to the gradients in one column of [x0, B]. */
static void feed(const Regression *r, Index column, double factor) {
    Shape c = r->system->c.shape;
    for (Index i = 0; i < c.rows; i++)
        for (Index state = 0; state < c.cols; state++)
            r->slopes[i * r->per_output + column * c.cols + state] +=
                factor * r->system->c.values[i + state * c.rows];
}

static void add_equations(Regression *r, Index sample) {
    const Experiment *experiment = r->experiment;
    Shape d = r->system->d.shape;
    double *direct = r->row + r->per_output;
    for (Index i = 0; i < d.rows; i++) {
        double measured = experiment->y.values[sample + i * experiment->y.shape.rows];
        if (isnan(measured))
            continue;
        for (Index k = 0; k < r->per_output; k++)
            r->row[k] = r->slopes[i * r->per_output + k];
        for (Index k = 0; k < shape_size(d); k++)
            direct[k] = k % d.rows == i ? input_at(experiment, sample, k / d.rows) : 0;
        tall_qr_add(&r->equations, r->row, measured * experiment->gains[i]);
    }
}

/* False once the free response has grown too large to go on. */
static bool advance(Regression *r, Index sample) {
    Index order = state_space_order(r->system);
    Shape d = r->system->d.shape;
    double *previous = r->slopes, largest = 0;
    r->slopes = r->next;
    r->next = previous;
    blas_gemm(TRANSPOSED, PLAIN, (Shape){order, d.rows * (1 + d.cols)}, order, 1,
              r->system->a.values, previous, 0, r->slopes);
    for (Index j = 0; j < d.cols; j++)
        feed(r, 1 + j, input_at(r->experiment, sample, j));
    for (Index i = 0; i < d.rows; i++)
        for (Index k = i * r->per_output; k < i * r->per_output + order; k++) {
            largest = fmax(largest, fabs(r->slopes[k]));
            r->slopes[k] = fabs(r->slopes[k]) > EXTINCT ? r->slopes[k] : 0;
        }
    return largest < SWAMPING;
}

/* Given A and C for the outputs on one scale, fits the rest. They share one array. */
static bool fit_inputs(const Experiment *experiment, Arena *arena, StateSpace *system) {
    Index order = state_space_order(system);
    Shape d = {experiment->y.shape.cols, experiment->u.shape.cols};
    Index per_output = order * (1 + d.cols), count = per_output + shape_size(d);
    double *unknowns = arena_doubles(arena, count);
    Regression r = {.experiment = experiment,
                    .system = system,
                    .per_output = per_output,
                    .slopes = arena_doubles(arena, d.rows * per_output),
                    .next = arena_doubles(arena, d.rows * per_output),
                    .row = arena_doubles(arena, count)};
    if (!tall_qr_create(count, arena, &r.equations))
        return false;
    system->x0 = matrix_view((Shape){order, 1}, unknowns);
    system->b = matrix_view((Shape){order, d.cols}, unknowns + order);
    system->d = matrix_view(d, unknowns + per_output);
    feed(&r, 0, 1);
    for (Index sample = 0; sample < experiment->y.shape.rows; sample++) {
        add_equations(&r, sample);
        if (!advance(&r, sample))
            break;
    }
    return tall_qr_solve(&r.equations, arena, unknowns);
}

static void restore_units(const Experiment *experiment, Matrix *of_outputs) {
    for (Index k = 0; k < of_outputs->count; k++)
        of_outputs->values[k] *= experiment->levels[k % of_outputs->shape.rows];
}

/* Each output has noise of its own size. A state brings a number for each input and output, and its
 * start. */
static double criterion_of(const Experiment *experiment, const Identified *model, double handicap) {
    Shape d = model->system.d.shape;
    double deviance = 0, count = 0;
    for (Index i = 0; i < d.rows; i++) {
        ChannelError error = experiment_error(experiment, &model->simulated, i);
        deviance +=
            (double)error.count * log(handicap * handicap * (error.mean_square + EXACT * EXACT));
        count += (double)error.count;
    }
    Index parameters = state_space_order(&model->system) * (d.rows + d.cols + 1);
    return isnan(deviance) ? INFINITY : deviance + (double)parameters * log(count);
}

/* From its A and C. The handicap multiplies its error. */
static bool complete_model(const Experiment *experiment, double handicap, Arena *arena,
                           Identified *model) {
    StateSpace *system = &model->system;
    if (!fit_inputs(experiment, arena, system))
        return false;
    restore_units(experiment, &system->c);
    restore_units(experiment, &system->d);
    if (!state_space_simulate(system, &experiment->u, arena, &model->simulated))
        return false;
    model->criterion = criterion_of(experiment, model, handicap);
    return true;
}

static bool identify_order(const Experiment *experiment, const Factors *svd, Index order,
                           Arena *arena, Identified *model) {
    Index outputs = experiment->y.shape.cols;
    Identified growing;
    bool grows;
    if (!state_space_observe(svd, outputs, order, arena, &model->system) ||
        !eigenvalues_confine(&model->system.a, arena, &grows) ||
        !complete_model(experiment, 1, arena, model))
        return false;
    if (!grows)
        return true;
    if (!state_space_observe(svd, outputs, order, arena, &growing.system) ||
        !complete_model(experiment, PROOF_OF_GROWTH, arena, &growing))
        return false;
    if (growing.criterion < model->criterion)
        *model = growing;
    return true;
}

/* The search goes at least as far as the widest gap. */
static bool choose_order(const Experiment *experiment, const Factors *svd, Error *error,
                         Index *chosen) {
    Matrix sigma = matrix_view((Shape){svd->rank, 1}, svd->sigma);
    Gap gap = widest_gap(&sigma, experiment_largest_order(experiment));
    double least = INFINITY;
    bool done = true;
    *chosen = 0;
    for (Index order = 0;
         done && order <= gap.rank && order <= index_max(*chosen + PATIENCE, gap.order); order++) {
        Arena scratch = arena_create(error);
        Identified model;
        done = identify_order(experiment, svd, order, &scratch, &model);
        if (done && model.criterion < least) {
            least = model.criterion;
            *chosen = order;
        }
        arena_free(&scratch);
    }
    return done;
}

bool identify(const Experiment *experiment, const Matrix *fitted, Index order, Arena *arena,
              Identified *model) {
    Arena scratch = arena_create(arena->error);
    double *balanced = arena_doubles(&scratch, fitted->count);
    Matrix projected;
    Factors svd;
    if (balanced)
        scale_columns(fitted->shape, fitted->values, experiment->gains, balanced);
    bool done = balanced && experiment_project(experiment, balanced, &scratch, &projected) &&
                decompose_svd(&projected, &scratch, &svd) &&
                (order != NONE || choose_order(experiment, &svd, arena->error, &order)) &&
                identify_order(experiment, &svd, order, arena, model);
    arena_free(&scratch);
    return done;
}
