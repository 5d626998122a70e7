/* Splitting: one update of the multipliers and one prox step in turn,
 *
 *     w+ = the multiplier of u - c, for u = K x + lambda w
 *     x+ = prox(x - lambda M^-1 (q + K^T (2 w+ - w))),
 *
 * which converges for any lambda. The map is firmly nonexpansive in ||u||^2 + ||x||_M^2 - ||K
 * x||^2, so Anderson acceleration can be safeguarded. Where M = K^T K it depends on u alone, and is
 * Douglas-Rachford splitting. At the end of each epoch, lambda is reset so that x and the
 * multipliers move equally far. */
#include "base/parallel.h"
#include "linalg/vector.h"
#include "methods/falc/anderson.h"
#include "methods/falc/schedules.h"
#include "prox/magnitudes.h"

enum { MAX_SAMPLES = 1 << 16, LEAST_EPOCH = 10 };

/* Factors on lambda. A smaller one favours feasibility, and a larger one the bound. */
static const double BIAS = 0.7;               /* as feas_tol is the tighter tolerance */
static const double USUAL_LAG = 3;            /* of the bound, which asks for no help */
static const double DEAD_BAND = 3;            /* a smaller change is not worth a restart */
static const double DAMPING = 0.7, MOST = 10; /* the power and the limit of one change */
/* The limits of all changes together: without an optimum, lambda would run off. */
static const double LOWEST = 1e-8, HIGHEST = 1e8;

typedef struct {
    State *state;
    double *u;
    double *x, *z; /* where the next step starts; NULL if u is enough */
    double unit;   /* of u and x */
    Anderson anderson;
} PrimalDual;

/* The blocks' u, and if they are carried, the blocks' z and the unknowns' x. */
static void describe_segments(const PrimalDual *a, Segment *segments) {
    const State *state = a->state;
    const Plan *plan = &state->plan;
    double measured = plan->metric.exact ? 0 : 1;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++) {
        const double *z = state->at.z + b->start;
        double scale = sqrt(b->weight) / a->unit, penalty = block_penalty(b, state->lambda);
        *segments++ =
            (Segment){b->size, a->u + b->start, z, state->w + b->start, penalty, 1, scale, NULL};
        if (a->x)
            *segments++ = (Segment){b->size, a->z + b->start, z, z, 0, -measured, scale, NULL};
    }
    for (const Unknown *u = plan->unknowns; a->x && u < plan->unknowns + plan->unknown_count; u++) {
        const double *x = state->at.x + u->start;
        const double *weights = plan->metric.diagonal ? plan->metric.diagonal + u->start : NULL;
        *segments++ = (Segment){u->size,  a->x + u->start,           x,      x, 0,
                                measured, sqrt(u->metric) / a->unit, weights};
    }
}

/* Goes on from the state's x, w and lambda, after one of them was changed. */
static void primal_dual_restart(PrimalDual *a) {
    describe_segments(a, a->anderson.segments);
    for (Index k = 0; k < a->anderson.segment_count; k++) {
        const Segment *g = &a->anderson.segments[k];
        vector_combine(g->size, 1, g->a, g->factor, g->b, g->s);
    }
    anderson_restart(&a->anderson);
}

static bool primal_dual_create(State *state, Arena *arena, PrimalDual *a) {
    Plan *plan = &state->plan;
    *a = (PrimalDual){.state = state,
                      .u = arena_doubles(arena, plan->dual_size),
                      .unit = state->data_norm + state->lambda};
    /* Solving for the change in x keeps a factorisation's errors out of the fixed point. */
    bool carries = !plan->metric.exact || plan->metric.kind->solve;
    if (carries) {
        a->x = arena_doubles(arena, plan->primal_size);
        a->z = arena_doubles(arena, plan->dual_size);
    }
    Index count = carries ? 2 * plan->block_count + plan->unknown_count : plan->block_count;
    Segment *segments = ARENA_NEW(arena, Segment, count);
    if (arena->exhausted || !metric_tighten(plan, LANCZOS_MARGIN))
        return false;
    describe_segments(a, segments);
    if (!anderson_create(segments, count, arena, &a->anderson))
        return false;
    primal_dual_restart(a);
    return true;
}

typedef struct {
    const double *u, *offset, *z;
    double penalty, weight, z_share;
    const Clamp *clamp; /* NULL if `out` holds the prox of u - c */
    double *w, *out;
    Index parts; /* the doubles that are clamped together */
} Reflection;

/* w = the multiplier of u - c; out = weight (u - 2 penalty w - z_share z) */
FOR_EACH_FIELD Sums reflect_entries(const Reflection r, Index parts, Index begin, Index end) {
    const Clamp clamp = r.clamp ? *r.clamp : (Clamp){0, 1 / r.penalty, INFINITY};
    const double *prox = r.clamp ? r.u : r.out, prox_share = r.clamp ? 0 : 1;
    double primal = 0, dual = 0, pairing = 0;
#pragma omp simd reduction(+ : primal, dual, pairing)
    for (Index k = begin; k < end; k++) {
        Scalar u = scalar_at(parts, r.u, k), c = scalar_at(parts, r.offset, k);
        Scalar w = clamp_scalar(clamp, parts, u - c - prox_share * scalar_at(parts, prox, k));
        Scalar z = u - r.penalty * w, carried = r.z_share * scalar_at(parts, r.z, k);
        primal += scalar_dot(parts, z, z);
        dual += scalar_dot(parts, w, w);
        pairing += scalar_dot(parts, w, z - c);
        scalar_put(parts, r.weight * (z - r.penalty * w - carried), r.out, k);
        scalar_put(parts, w, r.w, k);
    }
    return (Sums){{primal, dual, pairing}};
}

VECTORISED static void reflect_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Reflection *r = context;
    *sums = r->parts == 2 ? reflect_entries(*r, 2, begin, end) : reflect_entries(*r, 1, begin, end);
}

static Sums reflect(const PrimalDual *a, const Block *b) {
    const State *state = a->state;
    Reflection r = {.u = a->u + b->start,
                    .offset = b->offset,
                    .z = (a->z ? a->z : a->u) + b->start,
                    .penalty = block_penalty(b, state->lambda),
                    .weight = b->weight,
                    .z_share = a->z ? 1 : 0,
                    .w = state->w + b->start,
                    .out = state->at.z + b->start,
                    .parts = 1};
    bool has_offset = b->atom->offset != NULL;
    const double *v = has_offset ? r.out : r.u;
    if (has_offset && b->g->traits.clamp != CLAMP_FIXED)
        vector_combine(b->size, 1, r.u, -1, r.offset, r.out);
    Clamp clamp;
    if (b->g->traits.clamp == CLAMP_NONE) {
        function_prox(b->g, v, (Step){r.penalty, NULL}, r.out);
    } else {
        clamp = block_clamp(b, v, state->lambda);
        r.clamp = &clamp;
        r.parts = clamp_takes_moduli(clamp, b->g->shape) ? 2 : 1;
    }
    return parallel_run(b->size / r.parts, STREAMING_GRAIN, reflect_piece, &r);
}

/* From the reflections in z. */
static void update_primal(const PrimalDual *a) {
    const State *state = a->state;
    const Plan *plan = &state->plan;
    double *x = state->at.x;
    if (!plan->identity) {
        plan_adjoint(plan, state->at.z, x);
        if (plan->linear)
            vector_combine(plan->primal_size, 1, x, -state->lambda, plan->linear, x);
        metric_solve(plan, x);
    }
    if (a->x)
        vector_combine(plan->primal_size, 1, x, 1, a->x, x);
    plan_prox(plan, state->lambda, x);
    plan_apply(plan, x, state->at.z);
}

static Residuals primal_dual_step(PrimalDual *a) {
    const State *state = a->state;
    const Plan *plan = &state->plan;
    double primal = 0, dual = 0, pairing = 0;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++) {
        Sums sums = reflect(a, b);
        primal += sums.at[0] * b->weight;
        dual += sums.at[1] / b->weight;
        pairing += block_adds_to_objective(b) ? sums.at[2] : 0;
    }
    update_primal(a);
    double residual = a->unit * anderson_advance(&a->anderson);
    return (Residuals){relative(residual, fmax(sqrt(primal), state->data_norm)),
                       relative(residual, state->lambda * sqrt(dual)), pairing};
}

/* Every stride-th entry of an array, to tell how far it has moved. */
typedef struct {
    Index stride;
    double *entries;
} Sample;

static Sample sample_create(Index size, Arena *arena) {
    static const Index PRIMES[] = {1, 3, 7, 17, 37, 79, 163, 331, 673, 1361};
    Index k = 0;
    while (k + 1 < COUNT_OF(PRIMES) && size / PRIMES[k] > MAX_SAMPLES)
        k++;
    return (Sample){PRIMES[k], arena_doubles(arena, size / PRIMES[k] + 1)};
}

/* The squared distance that a stretch has moved since the last call. */
static double sample_move(Sample sample, const double *now, Index start, Index size,
                          const double *weights) {
    double square = 0;
    for (Index k = (start + sample.stride - 1) / sample.stride; k * sample.stride < start + size;
         k++) {
        double move = now[k * sample.stride] - sample.entries[k];
        square += move * move * (weights ? weights[k * sample.stride] : 1);
        sample.entries[k] = now[k * sample.stride];
    }
    return square * (double)sample.stride;
}

typedef struct {
    Sample primal, dual;
    double residual; /* at the start of the epoch */
    Index start;     /* its first step */
    double first_lambda;
} Balance;

/* The lambda at which x and lambda w have moved equally far since the last call. */
static double lambda_of_moves(const Balance *balance, const State *state) {
    const Plan *plan = &state->plan;
    double primal = 0, dual = 0;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++) {
        dual += sample_move(balance->dual, state->w, b->start, b->size, NULL) / b->weight;
        if (plan->metric.exact)
            primal +=
                sample_move(balance->primal, state->at.z, b->start, b->size, NULL) * b->weight;
    }
    for (const Unknown *u = plan->unknowns;
         !plan->metric.exact && u < plan->unknowns + plan->unknown_count; u++)
        primal +=
            sample_move(balance->primal, state->at.x, u->start, u->size, plan->metric.diagonal) *
            u->metric;
    return primal + dual > 0 ? sqrt(primal / dual) : state->lambda;
}

/* An epoch ends when the residual has fallen tenfold, or it has taken a fifth of all steps. */
static bool epoch_ends(Balance *balance, Index steps, double residual) {
    Index length = steps - balance->start;
    if (length == 1)
        balance->residual = residual;
    if (length < LEAST_EPOCH || (residual > balance->residual / 10 && 5 * length < steps))
        return false;
    balance->start = steps;
    return true;
}

/* Each change costs the acceleration its history, so small ones are let go. A larger lambda helps
 * the multipliers, and is favoured when the bound lags behind the point. */
static bool rebalance(const Balance *balance, State *state, double dual_lag) {
    double factor =
        BIAS * fmax(1, dual_lag / USUAL_LAG) * lambda_of_moves(balance, state) / state->lambda;
    if (factor < DEAD_BAND && factor > 1 / DEAD_BAND)
        return false;
    state->lambda = clamp(state->lambda * clamp(pow(factor, DAMPING), 1 / MOST, MOST),
                          LOWEST * balance->first_lambda, HIGHEST * balance->first_lambda);
    return true;
}

/* A tenth of the size of x over that of the objective's gradient. A large matrix gets more, since a
 * lambda that starts too small gives it full rank for many steps. */
static double natural_lambda(const State *state, Task *task) {
    Scales restated = {0};
    const Scales *scales = state->reduction == &task->given              ? task_scales(task)
                           : scales_measure(state->plan.form, &restated) ? &restated
                                                                         : NULL;
    if (!scales)
        return 1;
    double lambda = scales->typical * scales->typical / scales->objective;
    lambda *= fmax(1, (double)plan_spectral_side(&state->plan) / 20);
    return lambda > 0 && isfinite(lambda) ? lambda / 10 : 1;
}

struct Splitting {
    Stepping *stepping;
    Balance balance;
    PrimalDual steps;
};

Splitting *splitting_create(Stepping *stepping, Arena *arena) {
    State *state = &stepping->state;
    const Plan *plan = &state->plan;
    Splitting *s = ARENA_NEW(arena, Splitting, 1);
    if (!s)
        return NULL;
    if (!(state->lambda > 0))
        state->lambda = natural_lambda(state, stepping->task);
    *s =
        (Splitting){stepping,
                    {sample_create(plan->metric.exact ? plan->dual_size : plan->primal_size, arena),
                     sample_create(plan->dual_size, arena), .start = stepping->task->steps,
                     .first_lambda = state->lambda}};
    if (!primal_dual_create(state, arena, &s->steps))
        return NULL;
    lambda_of_moves(&s->balance, state);
    return s;
}

Residuals splitting_step(Splitting *s) {
    Stepping *stepping = s->stepping;
    Task *task = stepping->task;
    if (epoch_ends(&s->balance, task->steps, stepping->residuals.primal) &&
        rebalance(&s->balance, &stepping->state, stepping->dual_lag))
        primal_dual_restart(&s->steps);
    task->context.thorough = task->check_follows;
    return primal_dual_step(&s->steps);
}
