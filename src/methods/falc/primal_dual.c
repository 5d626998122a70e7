#include "methods/falc/primal_dual.h"

#include "base/parallel.h"
#include "linalg/vector.h"
#include "prox/magnitudes.h"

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

bool primal_dual_create(State *state, Arena *arena, PrimalDual *a) {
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

void primal_dual_restart(PrimalDual *a) {
    describe_segments(a, a->anderson.segments);
    for (Index k = 0; k < a->anderson.segment_count; k++) {
        const Segment *g = &a->anderson.segments[k];
        vector_combine(g->size, 1, g->a, g->factor, g->b, g->s);
    }
    anderson_restart(&a->anderson);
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

Residuals primal_dual_step(PrimalDual *a) {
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
