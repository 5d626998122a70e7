#include "base/knob.h"
#include "engine/schedule/schedule.h"
#include "engine/step/alternation.h"
#include "linalg/vector.h"

enum { MAX_SAMPLES = 1 << 16 };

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
    for (Index k = (start + sample.stride - 1) / sample.stride; k * sample.stride < start + size; k++) {
        double move = now[k * sample.stride] - sample.entries[k];
        square += move * move * (weights ? weights[k * sample.stride] : 1);
        sample.entries[k] = now[k * sample.stride];
    }
    return square * (double)sample.stride;
}

typedef struct {
    Sample primal, dual;
    double residual;   /* at the start of the epoch */
    Index start;       /* its first step */
    double first_lambda;
} Balance;

/* The lambda at which x and lambda w have moved equally far since the last call. */
static double lambda_of_moves(const Balance *balance, const State *state) {
    const Plan *plan = &state->plan;
    double primal = 0, dual = 0;
    for (const Block *b = plan->blocks; b < plan->blocks + plan->block_count; b++) {
        dual += sample_move(balance->dual, state->w, b->start, b->size, NULL) / b->weight;
        if (plan->exact)
            primal += sample_move(balance->primal, state->at.z, b->start, b->size, NULL) * b->weight;
    }
    for (const Unknown *u = plan->unknowns; !plan->exact && u < plan->unknowns + plan->unknown_count; u++)
        primal += sample_move(balance->primal, state->at.x, u->start, u->size, plan->diagonal) * u->metric;
    return primal + dual > 0 ? sqrt(primal / dual) : state->lambda;
}

static bool rebalance(Balance *balance, State *state, Index steps, double residual, double lag) {
    Index length = steps - balance->start;
    if (length == 1)
        balance->residual = residual;
    if (length < KNOB(EMIN, 10) || (residual > KNOB(EDROP, 0.1) * balance->residual && (double)length < KNOB(ESHARE, 0.2) * (double)steps))
        return false;
    balance->start = steps;
    double factor = KNOB(BIAS, 0.7) * pow(fmax(1, lag / KNOB(LAG0, 3)), KNOB(LAGP, 1)) * pow(fmin(1, lag * KNOB(LAG1, 3)), KNOB(LAGN, 0)) * lambda_of_moves(balance, state) / state->lambda;
    if (KNOB(DEBUG, 0))
        fprintf(stderr, "epoch %d residual %.3g lambda %.3g factor %.3g\n", (int)steps, residual, state->lambda, factor);
    if (factor < KNOB(DEAD, 3) && factor > 1 / KNOB(DEAD, 3))
        return false;
    factor = clamp(pow(factor, KNOB(SMOOTH, 0.7)), 1 / KNOB(FMAX, 10), KNOB(FMAX, 10));
    state->lambda = clamp(state->lambda * factor, 1e-8 * balance->first_lambda, 1e8 * balance->first_lambda);
    return true;
}

/* The size of x over that of the objective's gradient. */
static double natural_lambda(const State *state, Judge *judge) {
    if (!sizes_measure(judge->layout, judge->parts, state->arena, &judge->sizes))
        return 1;
    double lambda = judge->sizes.point * judge->sizes.point / judge->sizes.objective;
    return lambda > 0 && isfinite(lambda) ? KNOB(NATURAL, 0.1) * lambda : 1;
}

bool hold_run(State *state, Referee *referee, Index last) {
    const Plan *plan = &state->plan;
    if (!(state->lambda > 0))
        state->lambda = natural_lambda(state, &referee->judge);
    Arena scratch = arena_create(state->arena->error);
    Balance balance = {sample_create(plan->exact ? plan->dual_size : plan->primal_size, &scratch),
                       sample_create(plan->dual_size, &scratch), .start = referee->counts.iterations,
                       .first_lambda = state->lambda};
    Alternation alternation;
    bool ready = alternation_create(state, &scratch, &alternation);
    if (ready)
        lambda_of_moves(&balance, state);
    referee->policy = CHECK_REGULARLY;
    while (ready && referee->counts.iterations < last) {
        Residuals residuals = alternation_step(&alternation, referee->next_check - referee->counts.iterations > fmin(KNOB(PLAIN, 0), KNOB(PSHARE, 0.03) * (double)referee->counts.iterations) && (referee->counts.iterations % (int)KNOB(PERIOD, 1) == 0));
        referee->counts.outer_iterations++;
        if (KNOB(DEBUG, 0) > 1)
            fprintf(stderr, "hold %.3g %.3g count %d rank %d\n", residuals.primal, residuals.dual, alternation.anderson.count, (int)state->context->rank);
        if (!referee_step(referee, &residuals))
            break;
        if (rebalance(&balance, state, referee->counts.iterations, residuals.primal, referee->dual_lag))
            alternation_restart(&alternation);
    }
    arena_free(&scratch);
    return ready && !state->arena->exhausted;
}
