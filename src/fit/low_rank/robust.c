/* The refit of robust PCA. Each step moves the fit L towards D in the entries that it trusts, and
 * takes from the result the singular triplets that stand out of the noise, by one step of subspace
 * iteration. At first a large residual pulls with a bounded force, as under Huber's loss. Once L
 * has settled so, the outliers are left out, and the rest are fitted by least squares. */
#include "base/parallel.h"
#include "base/vectorised.h"
#include "fit/low_rank/noise.h"
#include "fit/low_rank/rescue.h"
#include "linalg/low_rank.h"
#include "linalg/scalar.h"
#include "linalg/subspace.h"
#include "linalg/vector.h"

enum { MAX_STEPS = 200, MAX_RESCUES = 3 };

/* The subspace has so many vectors beyond the rank. */
enum { SPARE_VECTORS = 6 };

/* Huber's threshold, in noise levels. */
static const double HUBER_LEVELS = 2;

/* A residual of more than so many thresholds is left out from the start, so that a moving object
 * does not seep into a background. */
static const double HUBER_REACH = 3;

/* A few residuals just within the cut make a direction of their own, of up to so many times the
 * cut. A new direction must be larger. */
static const double SPIKES = 3;

/* L has settled when a step moves it by this share of the error that the noise leaves in it. Gaps
 * shorten the steps in proportion. */
static const double HUBER_SETTLED = 0.5, FINAL_SETTLED = 0.1;

/* The share by which the margin over Huber's threshold falls in a step, at least. */
static const double MARGIN_DECAY = 0.3;

typedef struct {
    NoiseSample sample;
    LowRank fit;
    Matrix target;     /* L, and then what the next L is fitted to */
    double *previous;  /* the L before */
    Subspace subspace; /* of the target, or of its transpose if that is the taller */
    Buffer scaled;     /* V diag(sigma) */

    double noise;  /* about L */
    double cut;    /* Huber's threshold, or in the final steps the least outlier */
    double margin; /* the threshold stays above this, so that a row which lags can catch up */
    Index max_rank, rescues;
    Index rank_before; /* NONE at the start */
    int settled_steps; /* in a row */
    bool is_final, has_grown;
} RobustRefit;

enum { INLIERS, SQUARED_RESIDUALS };

FOR_EACH_FIELD void clean_entries(Index parts, const RobustRefit *r, Index begin, Index end,
                                  Sums *sums) {
    const double *data = r->sample.data->values;
    double *target = r->target.values, cut = r->cut, inliers = 0, squares = 0;
    double reach = r->is_final ? cut : HUBER_REACH * cut;
#pragma omp simd reduction(+ : inliers, squares)
    for (Index k = begin; k < end; k++) {
        double square = 0;
        for (Index at = k * parts; at < (k + 1) * parts; at++)
            square += (data[at] - target[at]) * (data[at] - target[at]);
        double size = sqrt(square);
        double share = size <= cut ? 1 : size <= reach ? cut / size : 0; /* 0 for NaN */
        inliers += share > 0 ? 1 : 0;
        squares += share > 0 ? share * share * square : 0;
        for (Index at = k * parts; at < (k + 1) * parts; at++)
            target[at] += share > 0 ? share * (data[at] - target[at]) : 0;
    }
    sums->at[INLIERS] += inliers;
    sums->at[SQUARED_RESIDUALS] += squares;
}

VECTORISED static void clean_piece(const void *context, Index begin, Index end, Sums *sums) {
    const RobustRefit *r = context;
    if (r->target.shape.is_complex)
        clean_entries(2, r, begin, end, sums);
    else
        clean_entries(1, r, begin, end, sums);
}

/* Puts the fit in r->target. */
static bool expand(RobustRefit *r, Arena *arena) {
    const Factors *f = &r->fit.factors;
    double *scaled = buffer_reserve(&r->scaled, shape_doubles(factors_right(f)), arena);
    if (!scaled)
        return false;
    scale_columns(factors_right(f), f->v, f->sigma, scaled);
    blas_gemm(PLAIN, TRANSPOSED, f->shape, f->rank, 1, f->u, scaled, 0, r->target.values);
    for (Index k = 0; k < r->sample.count; k++)
        entry_copy(shape_parts(f->shape), r->target.values, r->sample.positions[k], r->sample.fit,
                   k);
    return true;
}

/* Compares L with the one before. The margin follows its largest move, but must fall, or outliers
 * that it lets in could keep L moving. */
static void measure_step(RobustRefit *r) {
    Index count = matrix_doubles(&r->target), rank = r->fit.factors.rank;
    vector_combine(count, 1, r->target.values, -1, r->previous, r->previous);
    double largest = vector_abs_max(count, r->previous);
    double move = vector_norm(count, r->previous) / sqrt((double)r->target.count);
    vector_copy(count, r->target.values, r->previous);

    r->noise = noise_sample_level(&r->sample, rank);
    double observed = (double)r->sample.observed, share = observed / (double)r->target.count;
    double error = r->noise * sqrt(degrees_of_freedom(r->target.shape, rank) / observed);
    bool settled = rank == r->rank_before &&
                   move <= (r->is_final ? FINAL_SETTLED : HUBER_SETTLED) * share * error;
    r->settled_steps = settled ? r->settled_steps + 1 : 0;
    if (settled || r->rank_before == NONE)
        r->margin = 0;
    else
        r->margin = r->margin > 0 ? fmin((1 - MARGIN_DECAY * share) * r->margin, largest) : largest;
    r->rank_before = rank;
}

static Factors as_tall(Factors factors, Shape shape) {
    return shape.rows < shape.cols ? factors_transposed(factors) : factors;
}

/* Keeps the triplets that stand out. The target shows a direction that L lacks only in the entries
 * that are fitted, and so at that share of its size. The rank grows only from a fit that has
 * settled, and no longer once it has fallen back. */
static bool truncate_target(RobustRefit *r, Sums sums, Arena *arena) {
    Shape shape = r->target.shape;
    Index old = r->fit.factors.rank, rank = 0;
    bool may_grow = !r->is_final && (r->settled_steps > 0 || old == 0);
    Index most = index_min(may_grow ? 2 * (old + SPARE_VECTORS) : old, r->max_rank);
    Action action = action_of_tall(&r->target);
    if (!subspace_resize(&r->subspace, index_min(most + SPARE_VECTORS, shape_short_side(shape))) ||
        !subspace_step(&r->subspace, &action))
        return fail_system(arena->error, "the refit's decomposition failed");

    double inliers = sums.at[INLIERS], share = inliers / (double)shape_size(shape);
    double freedom = free_residuals(inliers, degrees_of_freedom(shape, old));
    double noise = fmax(sqrt(sums.at[SQUARED_RESIDUALS] / freedom), r->sample.floor);
    double edge = STANDS_OUT * noise * noise_edge(shape, inliers),
           *sigma = r->subspace.sigma.values;
    most = index_min(most, highest_rank_within(shape, MOST_PARAMETERS * inliers));
    while (rank < most && sigma[rank] > (rank < old ? edge / share : fmax(edge, SPIKES * r->cut)))
        rank++;
    for (Index k = old; k < rank; k++)
        sigma[k] = fmin(sigma[k] / share, k > 0 ? sigma[k - 1] : INFINITY);
    r->has_grown |= old > 0 && rank > old;
    if (r->has_grown && rank < old)
        r->max_rank = rank;
    Factors kept = as_tall(subspace_factors(&r->subspace, rank), shape);
    return low_rank_assign(&r->fit, &kept, arena);
}

/* Huber's steps end with the second that leaves L settled, since the first may add directions. */
static bool ends_a_stage(const RobustRefit *r) {
    return r->settled_steps >= (r->is_final || r->fit.factors.rank == r->max_rank ? 1 : 2);
}

static bool iterate(RobustRefit *r, Deadline *deadline, Arena *arena) {
    for (int step = 0; step < MAX_STEPS && !deadline_passed(deadline); step++) {
        if (!expand(r, arena))
            return false;
        measure_step(r);
        if (ends_a_stage(r)) {
            bool mended = false;
            if (r->rescues++ < MAX_RESCUES &&
                !rescue_lines(r->sample.data, &r->fit.factors, OUTLIER_LEVELS * r->noise, arena,
                              &r->target, &mended))
                return false;
            if (r->is_final && !mended)
                break;
            r->is_final = true;
        }
        r->cut = r->is_final ? OUTLIER_LEVELS * r->noise : fmax(HUBER_LEVELS * r->noise, r->margin);
        Sums sums = parallel_run(r->target.count, STREAMING_GRAIN, clean_piece, r);
        if (!truncate_target(r, sums, arena))
            return false;
    }
    return true;
}

bool refit_robust(const Matrix *data, Index max_rank, Deadline *deadline, Arena *arena,
                  Factors *factors) {
    Arena scratch = arena_create(arena->error);
    Factors tall = as_tall(*factors, data->shape);
    RobustRefit r = {
        .previous = arena_doubles(&scratch, matrix_doubles(data)),
        .max_rank = max_rank,
        .rank_before = NONE,
        .subspace = {.workspace = &(Workspace){.arena = &scratch}, .shape = tall.shape}};
    bool done = r.previous && matrix_create(data->shape, &scratch, &r.target) &&
                noise_sample_create(data, &scratch, &r.sample) &&
                low_rank_assign(&r.fit, factors, &scratch) &&
                subspace_assign(&r.subspace, tall.rank, tall.v) &&
                iterate(&r, deadline, &scratch) && factors_copy(&r.fit.factors, arena, factors);
    arena_free_scratch(&scratch, arena);
    return done;
}

bool refit_robust_solution(const Matrix *data, const Solution *solution, Deadline *deadline,
                           Arena *arena, Factors *factors) {
    return value_to_factors(&solution->point.variables[0], arena, factors) &&
           refit_robust(data, refit_max_rank(solution, factors), deadline, arena, factors);
}
