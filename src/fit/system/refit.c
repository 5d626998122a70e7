#include "fit/system/refit.h"

#include "base/machine.h"
#include "fit/system/normal_equations.h"
#include "linalg/blas.h"
#include "linalg/scalar.h"
#include "linalg/vector.h"

enum { PANEL = 128 }; /* equations that enter the Gram matrix at once */
enum { MAX_STEPS = 100, MAX_REFUSALS = 6 };

/* Once an unstable mode has grown this much, further samples would drown the earlier ones. */
static const double SWAMPING = 1e40;

/* A gradient that has decayed this far is dropped, before its square becomes subnormal. */
static const double EXTINCT = 1e-100;

/* A misfit below this is as small as the normal equations can make it. */
static const double EXACT = 1e-9;

/* The damping after a step that failed is so many times larger, and at least FIRST_DAMPING. */
static const double DAMPING_FACTOR = 30, FIRST_DAMPING = 1e-4;

/* Under the l1 norm, a residual counts as at least this share of the mean one. */
static const double LEAST_RESIDUAL = 1e-3;

/* What is regressed on what. The unknowns are x0, B, D and K in this order, each by columns. With K
 * among them they are changes, and the residual is regressed; else the outputs are. */
typedef struct {
    const Observations *data;
    const StateSpace *system;
    Index inputs;           /* 0 if B and D are not among the unknowns */
    const double *response; /* of the system, if K is among them; else NULL */
    const double *weights;  /* of the equations, shaped like the outputs; or NULL */
} OutputRegression;

/* The gradient of output i in the column of [x0 B K] that a signal v drives is t^T, where
 * t(k+1) = A^T t(k) + (row i of C)^T conj v(k). K is driven by the response itself. */
typedef struct {
    Shape shape; /* a column t for each of [x0 B K], for each output in turn */
    double *now, *next;
    double *c; /* C^T */
} Gradients;

FOR_EACH_FIELD void drive(Index parts, Gradients *g, Index outputs, Index column, Scalar v) {
    Index order = g->shape.rows, columns = g->shape.cols / outputs;
    for (Index i = 0; i < outputs; i++) {
        double *t = g->now + (i * columns + column) * order * parts;
        const double *c = g->c + i * order * parts;
        for (Index k = 0; k < order; k++)
            if (parts == 1)
                t[k] += creal(v) * c[k];
            else
                scalar_put(2, scalar_at(2, t, k) + conj(v) * scalar_at(2, c, k), t, k);
    }
}

/* `at` is the place of the run's first output at this sample. */
FOR_EACH_FIELD void advance(Index parts, const OutputRegression *r, Index sample, Index at,
                            Gradients *g) {
    Index outputs = r->system->c.shape.rows;
    double *previous = g->now;
    g->now = g->next;
    g->next = previous;
    blas_gemm(TRANSPOSED, PLAIN, g->shape, g->shape.rows, 1, r->system->a.values, previous, 0,
              g->now);
    for (Index j = 0; j < r->inputs; j++)
        drive(parts, g, outputs, 1 + j, r->data->u[sample * r->inputs + j]);
    for (Index j = 0; r->response && j < outputs; j++)
        drive(parts, g, outputs, 1 + r->inputs + j, scalar_at(parts, r->response, at + j));
}

/* The conjugate of the equation of output i: its gradient in x0, B, D and K, and then its value. */
FOR_EACH_FIELD void write_equation(Index parts, const OutputRegression *r, const Gradients *g,
                                   Index sample, Index at, Index i, double *equation) {
    Index outputs = r->system->c.shape.rows, length = shape_doubles(g->shape) / outputs;
    Index linear = shape_column(g->shape) * (1 + r->inputs), direct = outputs * r->inputs;
    double weight = r->weights ? r->weights[at + i] : 1;
    const double *t = g->now + i * length;
    for (Index k = 0; k < linear; k++)
        equation[k] = weight * t[k];
    for (Index k = 0; k < direct; k++)
        equation[linear + k] =
            k % outputs == i ? weight * r->data->u[sample * r->inputs + k / outputs] : 0;
    for (Index k = linear; k < length; k++)
        equation[direct + k] = weight * t[k];
    Scalar value = scalar_at(parts, r->data->y, at + i);
    if (r->response)
        value -= scalar_at(parts, r->response, at + i);
    scalar_put(parts, weight * conj(value), equation + direct + length, 0);
}

/* Whether further samples should be taken in. */
static bool can_continue(const OutputRegression *r, Gradients *g) {
    Index size = shape_doubles(g->shape);
    for (Index k = 0; k < size; k++)
        g->now[k] = fabs(g->now[k]) < EXTINCT ? 0 : g->now[k];
    return vector_abs_max(size, g->now) < SWAMPING && clock_seconds() < r->data->deadline;
}

static void absorb(Index count, const double *equations, double *scratch, Matrix *gram) {
    blas_gram(PLAIN, shape_resized(gram->shape, gram->shape.rows, count), equations, scratch);
    vector_combine(matrix_doubles(gram), 1, gram->values, 1, scratch, gram->values);
}

FOR_EACH_FIELD void sum_equations(Index parts, const OutputRegression *r, Index run, Gradients *g,
                                  double *panel, double *scratch, Matrix *gram) {
    Shape block = state_space_block(r->system);
    Index waiting = 0;
    drive(parts, g, block.rows, 0, 1);
    for (Index sample = 0; sample < r->data->samples; sample++) {
        Index at = (sample * block.cols + run) * block.rows;
        for (Index i = 0; i < block.rows; i++)
            if (!isnan(r->data->y[(at + i) * parts]))
                write_equation(parts, r, g, sample, at, i,
                               panel + waiting++ * shape_column(gram->shape));
        advance(parts, r, sample, at, g);
        if (waiting >= PANEL) {
            absorb(waiting, panel, scratch, gram);
            waiting = 0;
        }
        if (sample % PANEL == PANEL - 1 && !can_continue(r, g))
            break;
    }
    absorb(waiting, panel, scratch, gram);
}

/* The Gram matrix of one run's equations, with their values as the last column. */
static bool find_gram(const OutputRegression *r, Index run, Arena *arena, Matrix *gram) {
    const Matrix *c = &r->system->c;
    Index outputs = c->shape.rows, order = c->shape.cols;
    Index columns = 1 + r->inputs + (r->response ? outputs : 0);
    Shape square = shape_square(c->shape, order * columns + outputs * r->inputs + 1);
    Gradients g = {shape_resized(square, order, outputs * columns)};
    g.now = arena_doubles(arena, shape_doubles(g.shape));
    g.next = arena_doubles(arena, shape_doubles(g.shape));
    g.c = arena_doubles(arena, matrix_doubles(c));
    double *panel = arena_doubles(arena, (PANEL + outputs) * shape_column(square));
    double *scratch = arena_doubles(arena, shape_doubles(square));
    if (!matrix_create(square, arena, gram) || arena->exhausted)
        return false;
    transpose(c->shape, c->values, g.c);
    if (square.is_complex)
        sum_equations(2, r, run, &g, panel, scratch, gram);
    else
        sum_equations(1, r, run, &g, panel, scratch, gram);
    return true;
}

static bool fit_run(const OutputRegression *r, Index run, Arena *arena, StateSpace *system) {
    Matrix gram;
    if (!find_gram(r, run, arena, &gram))
        return false;
    double *unknowns = arena_doubles(arena, shape_column(gram.shape));
    if (!unknowns || !normal_equations_fit(&gram, LEAST_DAMPING, arena, unknowns))
        return false;
    Index start = shape_column(system->x0.shape);
    vector_copy(start, unknowns, system->x0.values + run * start);
    if (r->inputs > 0) {
        vector_copy(system->b.count, unknowns + start, system->b.values);
        vector_copy(system->d.count, unknowns + start + system->b.count, system->d.values);
    }
    return true;
}

static bool fit_runs(const OutputRegression *r, Error *error, StateSpace *system) {
    bool done = true;
    for (Index run = 0; done && run < system->x0.shape.cols; run++) {
        Arena scratch = arena_create(error);
        done = fit_run(r, run, &scratch, system);
        arena_free(&scratch);
    }
    return done;
}

bool refit_linear(const Observations *data, Error *error, StateSpace *system) {
    return fit_runs(&(OutputRegression){data, system, system->d.shape.cols}, error, system);
}

/* What the inputs do not explain is the response to x0. */
bool refit_start(const Observations *data, Error *error, StateSpace *system) {
    Arena scratch = arena_create(error);
    Index size = data->samples * shape_doubles(state_space_block(system));
    double *rest = arena_doubles(&scratch, size);
    Observations unexplained = *data;
    unexplained.y = rest;
    vector_fill(matrix_doubles(&system->x0), 0, system->x0.values);
    bool done = rest && state_space_simulate(system, data->u, data->samples, &scratch, rest);
    if (done)
        vector_combine(size, 1, data->y, -1, rest, rest);
    done = done && fit_runs(&(OutputRegression){&unexplained, system}, error, system);
    arena_free(&scratch);
    return done;
}

/* The state of the search for the poles. */
typedef struct {
    const Observations *data;
    RefitGoal goal;
    Arena *arena;
    Shape outputs;    /* all of them, as one column */
    StateSpace trial; /* and its response */
    double *response;
    double *weights;      /* under the l1 norm */
    Matrix reduced, gain; /* the normal equations of K, and K */
    double error, damping;
} PoleSearch;

/* The norm of the outputs less the response, which may be NULL. */
static double error_of(const PoleSearch *s, const double *response) {
    Index parts = shape_parts(s->outputs);
    double sum = 0;
    for (Index k = 0; k < s->outputs.rows; k++)
        if (!isnan(s->data->y[k * parts])) {
            Scalar e =
                scalar_at(parts, s->data->y, k) - (response ? scalar_at(parts, response, k) : 0);
            sum += s->data->by_l1 ? scalar_modulus(parts, e) : scalar_dot(parts, e, e);
        }
    return isnan(sum) ? INFINITY : s->data->by_l1 ? sum : sqrt(sum);
}

/* The l1 norm is met by squares that are weighted by the reciprocals of the residuals. */
static void reweight(PoleSearch *s) {
    Index parts = shape_parts(s->outputs);
    double least = LEAST_RESIDUAL * s->error / (double)s->outputs.rows;
    for (Index k = 0; k < s->outputs.rows; k++) {
        Scalar e = scalar_at(parts, s->data->y, k) - scalar_at(parts, s->response, k);
        s->weights[k] = 1 / sqrt(fmax(scalar_modulus(parts, e), least));
    }
}

static bool linearise(PoleSearch *s, const StateSpace *system) {
    OutputRegression r = {s->data, system, system->d.shape.cols, s->response, s->weights};
    bool done = true;
    if (s->weights)
        reweight(s);
    vector_fill(matrix_doubles(&s->reduced), 0, s->reduced.values);
    for (Index run = 0; done && run < system->x0.shape.cols; run++) {
        Arena scratch = arena_create(s->arena->error);
        Matrix gram;
        done = find_gram(&r, run, &scratch, &gram) &&
               normal_equations_reduce(&gram, &scratch, &s->reduced);
        arena_free(&scratch);
    }
    return done;
}

static bool try_step(PoleSearch *s, const StateSpace *system, double *error) {
    StateSpace *trial = &s->trial;
    double radius;
    *error = INFINITY;
    if (!normal_equations_fit(&s->reduced, s->damping, s->arena, s->gain.values))
        return false;
    state_space_assign(system, trial);
    blas_gemm(PLAIN, PLAIN, trial->a.shape, s->gain.shape.cols, 1, s->gain.values, trial->c.values,
              1, trial->a.values);
    if (!state_space_radius(trial, s->arena, &radius))
        return false;
    if (radius > s->goal.radius)
        return true;
    OutputRegression linear = {s->data, trial, trial->d.shape.cols, NULL, s->weights};
    if (!fit_runs(&linear, s->arena->error, trial) ||
        !state_space_simulate(trial, s->data->u, s->data->samples, s->arena, s->response))
        return false;
    *error = error_of(s, s->response);
    return true;
}

/* Leaves the system as it is if no step lowers the error. */
static bool step(PoleSearch *s, StateSpace *system) {
    if (!linearise(s, system))
        return false;
    for (int k = 0; k < MAX_REFUSALS && clock_seconds() < s->data->deadline; k++) {
        double error;
        if (!try_step(s, system, &error))
            return false;
        if (error < s->error) {
            state_space_assign(&s->trial, system);
            s->error = error;
            s->damping = fmax(s->damping / DAMPING_FACTOR, LEAST_DAMPING);
            break;
        }
        if (error < (1 + s->goal.precision) * s->error)
            break;
        s->damping = fmax(s->damping * DAMPING_FACTOR, FIRST_DAMPING);
    }
    return true;
}

static bool search_poles(PoleSearch *s, StateSpace *system, double *misfit) {
    Shape c = system->c.shape;
    s->response = arena_doubles(s->arena, shape_doubles(s->outputs));
    s->weights = s->data->by_l1 ? arena_doubles(s->arena, s->outputs.rows) : NULL;
    if (s->arena->exhausted || !state_space_copy(system, s->arena, &s->trial) ||
        !matrix_create(shape_resized(c, c.cols, c.rows), s->arena, &s->gain) ||
        !matrix_create(shape_square(c, shape_size(c) + 1), s->arena, &s->reduced) ||
        !state_space_simulate(system, s->data->u, s->data->samples, s->arena, s->response))
        return false;
    double size = error_of(s, NULL), before = INFINITY;
    s->error = error_of(s, s->response);
    for (int k = 0; k < MAX_STEPS && c.cols > 0 && s->error > EXACT * size &&
                    s->error < (1 - s->goal.precision) * before;
         k++) {
        before = s->error;
        if (!step(s, system))
            return false;
    }
    *misfit = size > 0 ? s->error / size : s->error;
    return true;
}

bool refit_poles(const Observations *data, RefitGoal goal, Error *error, StateSpace *system,
                 double *misfit) {
    Arena scratch = arena_create(error);
    Shape block = state_space_block(system);
    PoleSearch search = {data, goal, &scratch,
                         shape_resized(block, shape_size(block) * data->samples, 1),
                         .damping = LEAST_DAMPING};
    bool done = search_poles(&search, system, misfit);
    arena_free(&scratch);
    return done;
}
