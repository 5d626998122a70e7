#include "methods/falc/apg.h"

#include "base/parallel.h"
#include "prox/magnitudes.h"

/* Factors on the curvature that a step assumes. Bolder ones give longer steps and more retries. */
static const double TOLERATED = 1.2; /* more than that, and the step is taken again */
static const double MARGIN = 1.1, RETRY_MARGIN = 1.3; /* over what the last step met */
static const double RELAXATION = 0.8;                 /* the most by which it falls in a step */
enum { MAX_RETRIES = 30 };
static const Clamp UNCLAMPED = {0, 1, INFINITY};

bool apg_suits(const Plan *plan) {
    for (Index i = 0; i < plan->block_count; i++)
        if (plan->blocks[i].g->traits.clamp == CLAMP_NONE)
            return false;
    return plan->metric.kind->allows_prox;
}

bool apg_create(State *state, bool adapts, Apg *apg) {
    const Plan *plan = &state->plan;
    *apg = (Apg){.state = state,
                 .center = arena_doubles(state->arena, plan->dual_size),
                 .clamps = ARENA_NEW(state->arena, Clamp, plan->block_count),
                 .curvature = 1,
                 .adapts = adapts};
    return iterate_create(state, &apg->previous) && iterate_create(state, &apg->older) &&
           !state->arena->exhausted;
}

void apg_release(Apg *apg) {
    iterate_release(apg->state, &apg->previous);
    iterate_release(apg->state, &apg->older);
    arena_release(apg->state->arena, apg->center);
}

void apg_shed(Apg *apg) {
    arena_discard(apg->previous.x);
    arena_discard(apg->older.x);
    apg->t = 0;
}

void apg_recenter(Apg *apg) {
    double *stale = apg->center;
    apg->center = apg->state->w;
    apg->state->w = stale;
    apg->t = 0;
}

/* One block's arrays, at y = z + momentum (z - before). */
typedef struct {
    const double *z, *before, *offset, *center;
    double momentum, penalty;
    Clamp clamp;
    double keep, gain; /* trial_piece */
    const double *next;
    Clamp next_clamp; /* compare_piece */
    double *out;
    Index parts; /* the doubles that are clamped together */
} ClampPass;

static ClampPass pass_over(const Apg *apg, const Block *b, const double *z, double momentum) {
    return (ClampPass){.z = z + b->start,
                       .before = (momentum == 0 ? z : apg->previous.z) + b->start,
                       .offset = b->offset,
                       .center = apg->center + b->start,
                       .momentum = momentum,
                       .penalty = block_penalty(b, apg->state->lambda),
                       .clamp = UNCLAMPED,
                       .next_clamp = UNCLAMPED,
                       .gain = 1,
                       .out = apg->state->w + b->start};
}

FOR_EACH_FIELD Scalar extrapolated(const ClampPass *p, Index parts, Index k) {
    Scalar z = scalar_at(parts, p->z, k);
    return z + p->momentum * (z - scalar_at(parts, p->before, k));
}

/* w+(z) */
FOR_EACH_FIELD Scalar multiplier(const ClampPass *p, Clamp clamp, Index parts, Index k, Scalar z) {
    Scalar residual = z - scalar_at(parts, p->offset, k);
    return clamp_scalar(clamp, parts, residual + p->penalty * scalar_at(parts, p->center, k));
}

/* out = keep y + gain w+(y) */
FOR_EACH_FIELD void trial_entries(const ClampPass p, Index parts, Index begin, Index end) {
#pragma omp simd
    for (Index k = begin; k < end; k++) {
        Scalar y = extrapolated(&p, parts, k);
        scalar_put(parts, p.keep * y + p.gain * multiplier(&p, p.clamp, parts, k, y), p.out, k);
    }
}

VECTORISED static void trial_piece(const void *context, Index begin, Index end, Sums *sums) {
    const ClampPass *p = context;
    (void)sums;
    if (p->parts == 2)
        trial_entries(*p, 2, begin, end);
    else
        trial_entries(*p, 1, begin, end);
}

static Sums run_pass(const Block *b, Piece *piece, ClampPass pass) {
    bool by_moduli = clamp_takes_moduli(pass.clamp, b->g->shape) ||
                     clamp_takes_moduli(pass.next_clamp, b->g->shape);
    pass.parts = by_moduli ? 2 : 1;
    return parallel_run(b->size / pass.parts, STREAMING_GRAIN, piece, &pass);
}

static Clamp find_clamp(const Apg *apg, const Block *b, ClampPass pass) {
    if (b->g->traits.clamp == CLAMP_FITTED)
        run_pass(b, trial_piece, pass);
    return block_clamp(b, pass.out, apg->state->lambda);
}

/* Leaves w+(y) in the state; where K = I, the whole gradient step in `next` instead. */
static void find_gradient(Apg *apg, double step, const Iterate *next) {
    const Plan *plan = &apg->state->plan;
    for (Index i = 0; i < plan->block_count; i++) {
        const Block *b = &plan->blocks[i];
        ClampPass pass = pass_over(apg, b, apg->state->at.z, apg->momentum);
        pass.clamp = apg->clamps[i] = find_clamp(apg, b, pass);
        if (plan->identity)
            pass.keep = 1, pass.gain = -step, pass.out = next->x;
        run_pass(b, trial_piece, pass);
    }
}

/* A step d from the extrapolated point to x+, in the metric. */
typedef struct {
    double square; /* <d, d> */
    double onward; /* <d, x+ - x>: negative once the momentum has overshot */
} Stride;

typedef struct {
    const double *x, *before, *diagonal;
    double momentum, step;
    double *next;
} DescentPass;

VECTORISED static void descend_piece(const void *context, Index begin, Index end, Sums *sums) {
    const DescentPass m = *(const DescentPass *)context;
    (void)sums;
#pragma omp simd
    for (Index i = begin; i < end; i++)
        m.next[i] = m.x[i] + m.momentum * (m.x[i] - m.before[i]) - m.step * m.next[i];
}

VECTORISED static void stride_piece(const void *context, Index begin, Index end, Sums *sums) {
    const DescentPass m = *(const DescentPass *)context;
    double square = 0, onward = 0;
#pragma omp simd reduction(+ : square, onward)
    for (Index i = begin; i < end; i++) {
        double advance = m.next[i] - m.x[i], d = advance - m.momentum * (m.x[i] - m.before[i]);
        double weighted = m.diagonal ? m.diagonal[i] * d : d;
        square += weighted * d;
        onward += weighted * advance;
    }
    *sums = (Sums){{square, onward}};
}

/* next = prox(x + momentum (x - previous) - step M^-1 (K^T w + q)).
 * Where K = I, the gradient step is in `next` already, and the stride is measured in z. */
static Stride descend(State *state, const Iterate *previous, double momentum, double step,
                      Iterate *next) {
    const Plan *plan = &state->plan;
    const double *x = state->at.x, *before = momentum == 0 ? x : previous->x;
    if (!plan->identity) {
        plan_gradient(plan, state->w, next->x);
        metric_solve(plan, next->x);
        parallel_run(plan->primal_size, STREAMING_GRAIN, descend_piece,
                     &(DescentPass){x, before, NULL, momentum, step, next->x});
    }
    plan_prox(plan, step, next->x);
    plan_apply(plan, next->x, next->z);
    Stride stride = {0};
    for (Index j = 0; !plan->identity && j < plan->unknown_count; j++) {
        const Unknown *u = &plan->unknowns[j];
        const double *diagonal = plan->metric.diagonal ? plan->metric.diagonal + u->start : NULL;
        DescentPass move = {x + u->start,      before + u->start, diagonal, momentum, 0,
                            next->x + u->start};
        Sums sums = parallel_run(u->size, STREAMING_GRAIN, stride_piece, &move);
        stride.square += u->metric * sums.at[0];
        stride.onward += u->metric * sums.at[1];
    }
    return stride;
}

/* With d = next - y and e = w+(next) - w+(y). */
typedef struct {
    Stride stride; /* in z */
    double de, ee, move, size, pairing;
} Comparison;

/* out = w+(next) */
FOR_EACH_FIELD Sums compare_entries(const ClampPass p, Index parts, Index begin, Index end) {
    double dd = 0, onward = 0, de = 0, ee = 0, move = 0, size = 0, pairing = 0;
#pragma omp simd reduction(+ : dd, onward, de, ee, move, size, pairing)
    for (Index k = begin; k < end; k++) {
        Scalar y = extrapolated(&p, parts, k), next = scalar_at(parts, p.next, k), d = next - y;
        Scalar w = multiplier(&p, p.next_clamp, parts, k, next);
        Scalar e = w - multiplier(&p, p.clamp, parts, k, y);
        Scalar moved = w - scalar_at(parts, p.center, k);
        dd += scalar_dot(parts, d, d);
        onward += scalar_dot(parts, d, next - scalar_at(parts, p.z, k));
        de += scalar_dot(parts, d, e);
        ee += scalar_dot(parts, e, e);
        move += scalar_dot(parts, moved, moved);
        size += scalar_dot(parts, w, w);
        pairing += scalar_dot(parts, w, next - scalar_at(parts, p.offset, k));
        scalar_put(parts, w, p.out, k);
    }
    return (Sums){{dd, onward, de, ee, move, size, pairing}};
}

VECTORISED static void compare_piece(const void *context, Index begin, Index end, Sums *sums) {
    const ClampPass *p = context;
    *sums = p->parts == 2 ? compare_entries(*p, 2, begin, end) : compare_entries(*p, 1, begin, end);
}

static Comparison compare(const Apg *apg, const Iterate *next) {
    const Plan *plan = &apg->state->plan;
    Comparison c = {0};
    for (Index i = 0; i < plan->block_count; i++) {
        const Block *b = &plan->blocks[i];
        ClampPass pass = pass_over(apg, b, apg->state->at.z, apg->momentum);
        pass.clamp = apg->clamps[i];
        pass.next = next->z + b->start;
        pass.next_clamp = find_clamp(apg, b, pass_over(apg, b, next->z, 0));
        Sums sums = run_pass(b, compare_piece, pass);
        c.stride = (Stride){sums.at[0], sums.at[1]};
        c.de += sums.at[2];
        c.ee += sums.at[3] / b->weight;
        c.move += sums.at[4] / b->weight;
        c.size += sums.at[5] / b->weight;
        c.pairing += block_adds_to_objective(b) ? sums.at[6] : 0;
    }
    return c;
}

/* Puts the step's result in `older`. */
static Comparison attempt(Apg *apg, double step) {
    State *state = apg->state;
    find_gradient(apg, step, &apg->older);
    Stride stride = descend(state, &apg->previous, apg->momentum, step, &apg->older);
    Comparison c = compare(apg, &apg->older);
    if (!state->plan.identity)
        c.stride = stride;
    return c;
}

/* Whether the step met no more curvature than it assumed. Sets what the next will assume. */
static bool adapt_curvature(Apg *apg, const Comparison *c) {
    const Plan *plan = &apg->state->plan;
    double met = relative(apg->state->lambda * c->de, c->stride.square), assumed = apg->curvature;
    if (!apg->adapts || plan->identity || !(met > 0))
        return true;
    bool held = met <= TOLERATED * assumed || (plan->metric.tight && assumed >= 1);
    apg->curvature = held ? fmax(MARGIN * met, RELAXATION * assumed) : RETRY_MARGIN * met;
    if (plan->metric.tight)
        apg->curvature = fmin(apg->curvature, 1);
    return held;
}

ApgStep apg_step(Apg *apg) {
    State *state = apg->state;
    double t = (1 + sqrt(1 + 4 * apg->t * apg->t)) / 2, step;
    apg->momentum = fmax(apg->t - 1, 0) / t;
    Comparison c;
    int retries = 0;
    do {
        step = state->lambda / apg->curvature;
        c = attempt(apg, step);
    } while (!adapt_curvature(apg, &c) && retries++ < MAX_RETRIES);
    apg->t = apg->adapts && c.stride.onward < 0 ? 0 : t;

    Iterate next = apg->older;
    apg->older = apg->previous;
    apg->previous = state->at;
    state->at = next;

    /* The subgradient is K^T e - M d / step. Unless ||K|| <= 1 is known, M d stands in. */
    double square =
        c.stride.square / (step * step) + (state->plan.metric.tight ? c.ee - 2 * c.de / step : 0);
    double subgradient = square < 0 ? 0 : sqrt(square), move = sqrt(c.move);
    return (ApgStep){{relative(state->lambda * move, state->data_norm),
                      relative(subgradient, sqrt(c.size)), c.pairing},
                     subgradient,
                     move};
}
