/* Splitting: one update of the multipliers to each step, which converges for any lambda. At the
 * end of each epoch, lambda is reset so that x and the multipliers move equally far. */
#include "methods/falc/primal_dual.h"
#include "methods/falc/schedules.h"

enum { MAX_SAMPLES = 1 << 16, LEAST_EPOCH = 10 };

/* Factors on lambda. A smaller one favours feasibility, and a larger one the bound. */
static const double BIAS = 0.7;               /* as feas_tol is the tighter tolerance */
static const double USUAL_LAG = 3;            /* of the bound, which asks for no help */
static const double DEAD_BAND = 3;            /* a smaller change is not worth a restart */
static const double DAMPING = 0.7, MOST = 10; /* the power and the limit of one change */
/* The limits of all changes together: without an optimum, lambda would run off. */
static const double LOWEST = 1e-8, HIGHEST = 1e8;

/* Every so-manieth entry of an array, to tell how far it has moved. */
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
