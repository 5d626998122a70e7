#include "fit/system/realization.h"

#include "base/machine.h"
#include "base/vectorised.h"
#include "fit/system/refit.h"
#include "linalg/eigenvalues.h"
#include "linalg/scalar.h"
#include "linalg/vector.h"

/* A lower order is worth this many times the misfit. */
static const double AS_GOOD = 1.05;

/* A gap of this ratio between singular values speaks for an order by itself. */
static const double CLEAR_GAP = 5;

/* A singular value that has less than this share of the energy that the larger ones leave cannot
 * help to lower the misfit by AS_GOOD. */
static const double FAINT = 0.005;

/* The precision of a refit while orders are compared, and that of the one chosen. */
static const double ROUGH = 3e-3, FINE = 1e-6;

/* A mode that grows more than this over the record must prove that it helps; a refit may make it
 * grow that many times more than it did. */
static const double DOUBTFUL_GROWTH = 3;

enum {
    FIRST_WIDTH = 16, /* singular triplets, doubled as needed */
    SPARE = 4,        /* of those, the ones that only help the others converge */
    POWER_STEPS = 3,
    PATIENCE = 4,    /* orders in a row that are no better; half a pair of poles often is not */
    RESOLUTION = 16, /* beyond this order, those tried are a sixteenth apart or more */
    MAX_TRIALS = 256,
    MOST_ALONE = 200, /* the highest order that is chosen without an estimate's rank to go by */
    MAX_FILLS = 4,
};

/* The record is scaled to a size near 1. It is transposed if it has more outputs than inputs, since
 * the nonlinear part of a refit grows with the outputs. */
typedef struct {
    const ImpulseResponse *response;
    Arena *arena;
    bool transposed;
    double scale;
    Observations data;
    HankelLayout layout; /* of the sequence that Kung's method is given */
    Hankel *hankel;
    double energy; /* |H|_F^2 */
    Workspace workspace;
    Subspace subspace;
    Observability observability;
    Realization trials[MAX_TRIALS];
    Index trial_count;
} OrderSearch;

Index realization_count_measured(const ImpulseResponse *response) {
    Index count = 0, parts = shape_parts(response->block);
    for (Index k = 0; k < response->samples * shape_size(response->block); k++)
        count += !isnan(response->measured[k * parts]);
    return count;
}

/* Each state brings a number for each input and output. */
static Index parameters_of(const ImpulseResponse *response, Index order) {
    return order * (response->block.rows + response->block.cols);
}

/* The higher order must lower the misfit by AS_GOOD, and by more than further states would gain by
 * fitting noise (Schwarz's criterion). */
static bool betters(const ImpulseResponse *response, const Realization *higher,
                    const Realization *lower) {
    Index states = state_space_order(&higher->system) - state_space_order(&lower->system);
    if (states <= 0 || lower->misfit <= fmax(AS_GOOD * higher->misfit, SOLVE_ERROR))
        return false;
    double count = (double)realization_count_measured(response);
    return higher->misfit * pow(count, (double)parameters_of(response, states) / (2 * count)) <
           lower->misfit;
}

const Realization *realization_choose(const ImpulseResponse *response, const Realization *a,
                                      const Realization *b) {
    Index more = state_space_order(&a->system) - state_space_order(&b->system);
    if (more == 0)
        return a->misfit <= b->misfit ? a : b;
    const Realization *higher = more > 0 ? a : b, *lower = more > 0 ? b : a;
    return betters(response, higher, lower) ? higher : lower;
}

/* The layout of so many samples that allows the highest order. */
static HankelLayout balanced_layout(Shape block, Index length) {
    HankelLayout low = {block, length, 1 + length * block.cols / (block.rows + block.cols)};
    HankelLayout high = {block, length, index_min(low.rows + 1, length)};
    return realization_largest_order(high) > realization_largest_order(low) ? high : low;
}

/* A copy in the search's units and orientation. */
static double *prepare_sequence(const OrderSearch *s, const double *sequence, Index length) {
    Shape block = s->response->block;
    Index size = shape_doubles(block);
    double *copy = arena_doubles(s->arena, length * size);
    if (!copy)
        return NULL;
    vector_scale(length * size, 1 / s->scale, sequence, copy);
    for (Index k = 0; s->transposed && k < length; k++) {
        transpose(block, sequence + k * size, copy + k * size);
        vector_scale(size, 1 / s->scale, copy + k * size, copy + k * size);
    }
    return copy;
}

/* Kung's method is given the measurements rather than the estimate, which is shrunk. The estimate's
 * invented tail is left out, unless the record is too short for the order asked. */
static bool prepare_search(OrderSearch *s, ResponseEstimate estimate, Index order) {
    const ImpulseResponse *r = s->response;
    Index parts = shape_parts(r->block), size = r->samples * shape_doubles(r->block);
    for (Index k = 0; k < size; k++)
        s->scale = fmax(s->scale, fabs(r->measured[k]));
    s->scale = s->scale > 0 ? s->scale : 1;
    s->transposed = r->block.rows > r->block.cols;
    Shape block = s->transposed ? shape_resized(r->block, r->block.cols, r->block.rows) : r->block;
    s->layout = balanced_layout(block, r->samples);
    if (realization_largest_order(s->layout) < index_max(order, 1))
        s->layout = balanced_layout(block, estimate.length);

    double *measured = prepare_sequence(s, r->measured, r->samples);
    double *sequence = prepare_sequence(s, estimate.values, s->layout.length);
    if (!measured || !sequence || !(s->hankel = hankel_create(s->layout, s->arena)))
        return false;
    for (Index k = 0; !r->by_l1 && k < size / parts; k++)
        if (!isnan(measured[k * parts]))
            entry_copy(parts, measured, k, sequence, k);
    s->data = (Observations){r->samples, NULL, measured, r->by_l1, r->deadline};
    hankel_assign(s->hankel, sequence);
    s->energy = pow(hankel_norm(s->layout, sequence), 2);
    s->workspace.arena = s->arena;
    s->subspace = (Subspace){.workspace = &s->workspace, .shape = hankel_shape(s->layout)};
    return true;
}

static bool is_late(const OrderSearch *s) {
    return clock_seconds() > s->response->deadline;
}

/* Makes sure of the singular vectors that a model of this order needs. */
static bool reach_order(OrderSearch *s, Index order) {
    Index side = shape_short_side(s->subspace.shape), had = s->subspace.width;
    if (had >= index_min(order + SPARE, side))
        return true;
    Action action = hankel_action(s->hankel);
    if (!subspace_resize(&s->subspace, index_min(index_max(order + SPARE, 2 * had), side)))
        return false;
    for (int step = 0; step < POWER_STEPS; step++) {
        if (!subspace_step(&s->subspace, &action))
            return fail_system(s->arena->error, "a singular value decomposition failed");
        const double *sigma = s->subspace.sigma.values;
        if (is_late(s) || sigma[s->subspace.width - 1] <= SOLVE_ERROR * SOLVE_ERROR * sigma[0])
            break;
    }
    Factors svd = subspace_factors(&s->subspace, s->subspace.width);
    return observability_create(&svd, s->layout.block.rows, s->arena, &s->observability);
}

/* How many singular values have more than this share of the energy that the larger ones leave. */
static Index count_above(const OrderSearch *s, double share) {
    const double *sigma = s->subspace.sigma.values;
    double left = s->energy;
    Index count = 0;
    for (Index k = 0; k < s->subspace.width && sigma[k] > SOLVE_ERROR * sigma[0]; k++) {
        if (sigma[k] * sigma[k] > share * left)
            count = k + 1;
        left -= sigma[k] * sigma[k];
    }
    return count;
}

/* The squared singular values of white noise reach about log(length) times their mean. */
static double share_of_noise(const OrderSearch *s) {
    return 2 * log((double)s->layout.length + 1) / (double)shape_short_side(s->subspace.shape);
}

static bool refit(OrderSearch *s, double precision, Realization *model) {
    double radius, allowance = pow(DOUBTFUL_GROWTH, 1 / (double)s->data.samples);
    return state_space_radius(&model->system, s->arena, &radius) &&
           refit_poles(&s->data, (RefitGoal){precision, fmax(radius, 1) * allowance},
                       s->arena->error, &model->system, &model->misfit);
}

static bool fit_order(OrderSearch *s, Index order, Realization *model) {
    Error *error = s->arena->error;
    double radius;
    if (!reach_order(s, order) ||
        !state_space_create(order, s->layout.block, 0, s->arena, &model->system) ||
        !observability_solve(&s->observability, s->arena, &model->system) ||
        !state_space_radius(&model->system, s->arena, &radius) ||
        !refit_linear(&s->data, error, &model->system) || !refit(s, ROUGH, model))
        return false;
    if (pow(radius, (double)s->data.samples) <= DOUBTFUL_GROWTH)
        return true;
    Realization confined;
    if (!state_space_copy(&model->system, s->arena, &confined.system) ||
        !eigenvalues_confine(&confined.system.a, s->arena) ||
        !refit_linear(&s->data, error, &confined.system) || !refit(s, ROUGH, &confined))
        return false;
    if (confined.misfit <= AS_GOOD * model->misfit)
        *model = confined;
    return true;
}

/* NULL on failure. */
static const Realization *try_order(OrderSearch *s, Index order) {
    Realization *trial = &s->trials[s->trial_count++];
    return fit_order(s, order, trial) ? trial : NULL;
}

static bool is_bettered(const OrderSearch *s, const Realization *trial) {
    for (Index k = 0; k < s->trial_count; k++)
        if (betters(s->response, &s->trials[k], trial))
            return true;
    return false;
}

/* Among those tried, the least order that no higher one betters. */
static const Realization *least_that_does(const OrderSearch *s) {
    const Realization *chosen = NULL;
    for (const Realization *trial = s->trials; trial < s->trials + s->trial_count; trial++) {
        Index order = state_space_order(&trial->system);
        if ((!chosen || order < state_space_order(&chosen->system)) && !is_bettered(s, trial))
            chosen = trial;
    }
    return chosen;
}

static Index order_so_far(const OrderSearch *s) {
    return state_space_order(&least_that_does(s)->system);
}

/* Even from RESOLUTION on, so that pairs of poles stay whole. */
static Index stride_at(Index order) {
    return order < RESOLUTION ? 1 : 2 * (1 + order / (2 * RESOLUTION));
}

static bool may_try_more(const OrderSearch *s) {
    return s->trial_count < MAX_TRIALS && !is_late(s);
}

static bool search_upwards(OrderSearch *s, Index start, Index most) {
    for (Index order = start + stride_at(start); order <= most && may_try_more(s);
         order += stride_at(order)) {
        const Realization *best = least_that_does(s);
        Index chosen = state_space_order(&best->system);
        if (best->misfit <= SOLVE_ERROR || order > chosen + index_max(PATIENCE, chosen / 3))
            break;
        if (!reach_order(s, order))
            return false;
        if (order > count_above(s, fmin(FAINT, share_of_noise(s))))
            break;
        if (!try_order(s, order))
            return false;
    }
    return true;
}

/* Two strides that both fail end it, since lower orders fit worse still. */
static bool search_downwards(OrderSearch *s, Index start) {
    for (Index order = start - stride_at(start - 1); order >= 1 && may_try_more(s);
         order -= stride_at(order - 1)) {
        if (order < order_so_far(s) - 2 * stride_at(order))
            break;
        if (!try_order(s, order))
            return false;
    }
    return true;
}

/* The search starts at a clear gap, below which it does not go. Without one, it starts at the count
 * of singular values that stand out of the noise. */
static const Realization *search_orders(OrderSearch *s, Index most) {
    const ImpulseResponse *r = s->response;
    most = index_min(most, realization_largest_order(s->layout));
    /* With fewer than two measurements for each parameter, any record is fitted well. */
    Index supported = index_max(realization_count_measured(r) / parameters_of(r, 2), 1);
    supported = r->is_exact ? most : index_min(supported, most);
    Index strong = FIRST_WIDTH - SPARE - 1;
    do {
        if (!reach_order(s, index_min(strong + 1, most)))
            return NULL;
        strong = index_min(count_above(s, share_of_noise(s)), supported);
    } while (s->subspace.width < index_min(strong + SPARE, shape_short_side(s->subspace.shape)) &&
             !is_late(s));

    SpectralGap gap = widest_gap(s->subspace.width, s->subspace.sigma.values, most);
    bool clear = gap.ratio >= CLEAR_GAP && (gap.order <= supported || gap.order == gap.rank);
    Index start = clear ? gap.order : index_min(index_max(strong, 1), gap.rank);
    if (!try_order(s, start) || !search_upwards(s, start, supported) ||
        (!clear && !search_downwards(s, start)))
        return NULL;
    return least_that_does(s);
}

static bool restore(const OrderSearch *s, const Realization *found, Arena *arena,
                    Realization *model) {
    const StateSpace *from = &found->system;
    StateSpace *to = &model->system;
    if (!state_space_create(state_space_order(from), s->response->block, 0, arena, to))
        return false;
    if (s->transposed) {
        transpose(from->a.shape, from->a.values, to->a.values);
        transpose(from->c.shape, from->c.values, to->x0.values);
        transpose(from->x0.shape, from->x0.values, to->c.values);
    } else {
        state_space_assign(from, to);
    }
    vector_scale(matrix_doubles(&to->x0), s->scale, to->x0.values, to->x0.values);
    model->misfit = found->misfit;
    return true;
}

/* Where time is short, the model is that of the first samples. */
static ImpulseResponse affordable_part(const ImpulseResponse *response, Index order) {
    enum { STEPS = 8, LEAST_SAMPLES = 2000 }; /* a search costs about as much as so many steps */
    ImpulseResponse part = *response;
    double seconds = STEPS * hankel_step_seconds((HankelLayout){part.block, part.samples},
                                                 index_max(order, FIRST_WIDTH));
    double share = clamp((part.deadline - clock_seconds()) / seconds, 0, 1);
    Index least = index_min(index_max(LEAST_SAMPLES, 4 * order), part.samples);
    part.samples = index_max((Index)(share * (double)part.samples), least);
    return part;
}

bool realize(const ImpulseResponse *response, ResponseEstimate estimate, Index order, Arena *arena,
             Realization *model) {
    ImpulseResponse part = affordable_part(response, order);
    Arena scratch = arena_create(arena->error);
    OrderSearch *s = ARENA_NEW(&scratch, OrderSearch, 1);
    const Realization *found = NULL;
    if (s) {
        *s = (OrderSearch){&part, &scratch};
        if (prepare_search(s, estimate, order))
            found = order == NONE ? search_orders(s, estimate.most_order) : try_order(s, order);
    }
    Realization chosen = found ? *found : (Realization){0};
    bool done = found && refit(s, FINE, &chosen) && restore(s, &chosen, arena, model);
    arena_free(&scratch);
    return done;
}

bool realize_alone(const ImpulseResponse *response, Index order, Arena *arena, Realization *model) {
    Index size = shape_doubles(response->block), length = index_max(response->samples, 2 * order);
    bool has_gaps =
        realization_count_measured(response) < response->samples * shape_size(response->block);
    double *fill = arena_doubles(arena, length * size);
    ResponseEstimate estimate = {fill, length, MOST_ALONE};
    if (!fill || !realize(response, estimate, order, arena, model))
        return false;
    for (int k = 0; has_gaps && k < MAX_FILLS && clock_seconds() < response->deadline; k++) {
        Realization next;
        if (!state_space_simulate(&model->system, NULL, length, arena, fill))
            return false;
        if (!isfinite(vector_abs_sum(length * size, fill)))
            break;
        if (!realize(response, estimate, order, arena, &next))
            return false;
        bool improves = AS_GOOD * next.misfit < model->misfit;
        *model = *realization_choose(response, model, &next);
        if (!improves)
            break;
    }
    arena_release(arena, fill);
    return true;
}

double realization_noise(const ImpulseResponse *response, Index order, const double *simulated) {
    Index parts = shape_parts(response->block);
    double squares = 0;
    for (Index k = 0; k < response->samples * shape_size(response->block); k++)
        if (!isnan(response->measured[k * parts])) {
            Scalar e = scalar_at(parts, response->measured, k) - scalar_at(parts, simulated, k);
            squares += scalar_dot(parts, e, e);
        }
    Index freedom = realization_count_measured(response) - parameters_of(response, order);
    return sqrt(squares / (double)index_max(freedom, 1));
}
