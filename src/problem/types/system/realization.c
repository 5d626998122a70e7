#include "problem/types/system/realization.h"

#include "linalg/blas.h"
#include "linalg/compare.h"
#include "linalg/decompose.h"
#include "linalg/vector.h"

#include <math.h>

/* A lower order is worth this many times the misfit. */
static const double AS_GOOD = 1.05;

/* A gap of this ratio between singular values speaks for an order by itself. */
static const double CLEAR_GAP = 5;

/* Every order is tried up to twice this, and then each is larger than the last by one such part:
 * the whole search costs a few times its last trial. */
enum { ORDER_RESOLUTION = 24 };

typedef struct {
    Index order;
    double misfit;
} Trial;

/* H = U (U^T H) is the observability matrix [C; CA; ...] times the controllability matrix
 * [B, AB, ...]. */
static bool realize(const ImpulseResponse *response, const Factors *leading, Index order,
                    Arena *arena, StateSpace *system) {
    const Matrix *hankel = &response->hankel;
    if (!state_space_observe(leading, response->block.rows, order, arena, system) ||
        !matrix_create(shape_resized(hankel->shape, order, response->block.cols), arena,
                       &system->b))
        return false;
    blas_gemm(TRANSPOSED, PLAIN, system->b.shape, hankel->shape.rows, 1, leading->u, hankel->values,
              0, system->b.values);
    return true;
}

static bool find_leading(const ImpulseResponse *response, Index order, Arena *arena,
                         Factors *leading) {
    *leading = (Factors){.shape = response->hankel.shape};
    return order == 0 || decompose_leading(&response->hankel, order, arena, leading);
}

static bool realize_order(const ImpulseResponse *response, Index order, Arena *arena,
                          StateSpace *system) {
    Factors leading;
    return find_leading(response, order, arena, &leading) &&
           realize(response, &leading, order, arena, system);
}

bool realization_misfit(const StateSpace *system, const Matrix *observed, Error *error,
                        double *misfit) {
    if (state_space_order(system) == 0) {
        *misfit = vector_abs_max(matrix_doubles(observed), observed->values) > 0;
        return true;
    }
    Arena scratch = arena_create(error);
    Matrix response;
    Index samples = shape_size(observed->shape) / (system->c.shape.rows * system->b.shape.cols);
    bool done = state_space_impulse(system, samples, &scratch, &response);
    if (done)
        *misfit = misfit_of(&response, observed);
    arena_free(&scratch);
    return done;
}

static bool try_order(const ImpulseResponse *response, const Factors *leading, Error *error,
                      Trial *trial) {
    Arena scratch = arena_create(error);
    StateSpace system;
    bool done = realize(response, leading, trial->order, &scratch, &system) &&
                realization_misfit(&system, response->observed, error, &trial->misfit);
    arena_free(&scratch);
    return done;
}

static bool fits_as_well(double misfit, double other) {
    return misfit <= fmax(AS_GOOD * other, NEGLIGIBLE);
}

/* Each state brings a number for each input and output. */
static Index parameters_per_state(const ImpulseResponse *response) {
    return response->block.rows + response->block.cols;
}

/* More states fit more of the noise. This is the misfit that Schwarz's criterion asks of `trial`
 * to prefer it to an order that is lower by `states`. */
static double charged_misfit(const ImpulseResponse *response, Trial trial, Index states) {
    double count = (double)response->observed->count;
    double parameters = (double)(index_max(states, 0) * parameters_per_state(response));
    return trial.misfit * pow(count, parameters / (2 * count));
}

static bool is_better(const ImpulseResponse *response, Trial higher, Trial trial) {
    return higher.order > trial.order && !fits_as_well(trial.misfit, higher.misfit) &&
           charged_misfit(response, higher, higher.order - trial.order) < trial.misfit;
}

static bool will_do(const ImpulseResponse *response, Trial trial, const Trial *trials,
                    Index count) {
    for (Index k = 0; k < count; k++)
        if (is_better(response, trials[k], trial))
            return false;
    return !isnan(trial.misfit);
}

/* The least order that no higher one betters, among those up to `leading`'s and the gap's. */
static bool choose_by_fit(const ImpulseResponse *response, const Factors *leading, Trial at_gap,
                          Arena *arena, Trial *chosen) {
    Trial *trials = ARENA_NEW(arena, Trial, leading->rank + 1);
    Index count = 0;
    if (!trials)
        return false;
    for (Index order = 1; order <= leading->rank; order += index_max(order / ORDER_RESOLUTION, 1)) {
        trials[count].order = order;
        if (!try_order(response, leading, arena->error, &trials[count++]))
            return false;
    }
    trials[count++] = *chosen = at_gap;
    for (Index k = 0; k < count; k++)
        if (will_do(response, trials[k], trials, count)) {
            *chosen = trials[k];
            break;
        }
    return true;
}

static bool realize_by_fit(const ImpulseResponse *response, Arena *arena, StateSpace *system) {
    const Matrix *observed = response->observed;
    Gap gap = widest_gap(&response->sigma,
                         realization_largest_order(response->hankel.shape, response->block));
    Trial at_gap = {.order = gap.order}, chosen;
    if (!realize_order(response, gap.order, arena, system) ||
        !realization_misfit(system, observed, arena->error, &at_gap.misfit))
        return false;
    /* Higher orders only come closer to the fit itself. */
    bool clear = gap.ratio >= CLEAR_GAP;
    if (gap.order == 0 ||
        (clear && fits_as_well(at_gap.misfit, misfit_of(response->fitted, observed))))
        return true;

    /* With fewer than two observations for each parameter, any record is fitted well. */
    Index supported = index_max(observed->count / (2 * parameters_per_state(response)), 1);
    Factors leading;
    if (!find_leading(response, index_min(gap.rank, supported), arena, &leading) ||
        !choose_by_fit(response, &leading, at_gap, arena, &chosen))
        return false;
    double rival = charged_misfit(response, chosen, chosen.order - gap.order);
    return chosen.order == gap.order || (clear && fits_as_well(at_gap.misfit, rival)) ||
           realize(response, &leading, chosen.order, arena, system);
}

bool realization_create(const ImpulseResponse *response, Index order, Arena *arena,
                        StateSpace *system) {
    return order == NONE ? realize_by_fit(response, arena, system)
                         : realize_order(response, order, arena, system);
}

/* The first 2 x order samples determine all the others. */
bool realization_compare(const StateSpace *system, const StateSpace *reference, Arena *arena,
                         double *difference) {
    *difference = state_space_same_shapes(system, reference) ? 0 : INFINITY;
    if (isinf(*difference) || state_space_order(system) == 0)
        return true;
    Matrix response, wanted;
    Index samples = 2 * state_space_order(system);
    if (!state_space_impulse(system, samples, arena, &response) ||
        !state_space_impulse(reference, samples, arena, &wanted))
        return false;
    *difference = compare_matrices(&response, &wanted);
    return true;
}
