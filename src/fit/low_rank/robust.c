/* The refit of robust PCA. Each step moves the fit L towards D in the entries that it trusts, and
 * takes from the result the singular triplets that stand out of the noise, by one step of subspace
 * iteration. At first a large residual pulls with a bounded force, as under Huber's loss. Once L
 * has settled so, the outliers are left out, and the rest are fitted by least squares. */
#include "base/parallel.h"
#include "base/vectorised.h"
#include "fit/low_rank/refit.h"
#include "fit/low_rank/rescue.h"
#include "fit/low_rank/spread.h"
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

/* So many entries give the noise level to about a percent. */
enum { NOISE_SAMPLE = 8192, NOISE_ROUNDS = 10 };
static const double ABOVE_MEDIAN_LEVEL = 1.15;

/* The least noise level, as a share of a typical entry. Exact data are fitted down to it. */
static const double NOISE_FLOOR = 1e-8;

/* A few residuals just within the cut make a direction of their own, of up to so many times the
 * cut. A new direction must be larger. */
static const double SPIKES = 3;

/* L has settled when a step moves it by this share of the error that the noise leaves in it. Gaps
 * shorten the steps in proportion. */
static const double HUBER_SETTLED = 0.5, FINAL_SETTLED = 0.1;

/* The share by which the margin over Huber's threshold falls in a step, at least. */
static const double MARGIN_DECAY = 0.3;

/* A fixed sample of the observed entries. */
typedef struct {
    const Matrix *data;
    Index observed, count;
    Index *positions;
    double *fit; /* L at those positions */
    Ranked *sizes;
    double floor;
} NoiseSample;

static bool sample_create(const Matrix *data, Arena *arena, NoiseSample *sample) {
    Index parts = shape_parts(data->shape), observed = 0;
    for (Index k = 0; k < data->count; k++)
        observed += !isnan(data->values[k * parts]);
    Index count = index_min(observed, NOISE_SAMPLE);
    *sample = (NoiseSample){.data = data,
                            .observed = observed,
                            .count = count,
                            .positions = ARENA_NEW(arena, Index, count),
                            .fit = arena_doubles(arena, count * parts),
                            .sizes = ARENA_NEW(arena, Ranked, count)};
    if (arena->exhausted)
        return false;
    /* One entry at random from each of `count` runs of equal length. */
    Random random = {0};
    Index nonzeros = 0;
    for (Index taken = 0, passed = 0, k = -1; taken < count; taken++) {
        Index first = taken * observed / count, end = (taken + 1) * observed / count;
        for (Index wanted = first + random_below(&random, end - first); passed <= wanted;)
            passed += !isnan(data->values[++k * parts]);
        sample->positions[taken] = k;
        if (!entry_is_zero(parts, data->values, k))
            sample->sizes[nonzeros++].score = sqrt(entry_square(parts, data->values, k));
    }
    sample->floor = NOISE_FLOOR * median_score(nonzeros, sample->sizes);
    return true;
}

/* Of so many residuals, those that the fit's parameters leave free. */
static double free_residuals(double count, double parameters) {
    return fmax(count - parameters, (1 - MOST_PARAMETERS) * count);
}

/* The root mean square of the residuals that are within OUTLIER_LEVELS times it: the fixed point
 * that is reached from the level which their median suggests. Many outliers of middling size would
 * raise it until they all counted as noise, so it may exceed that level only a little. */
static double sample_noise(const NoiseSample *sample, Index rank) {
    Shape shape = sample->data->shape;
    Index parts = shape_parts(shape);
    for (Index k = 0; k < sample->count; k++)
        sample->sizes[k].score =
            scalar_modulus(parts, scalar_at(parts, sample->data->values, sample->positions[k]) -
                                      scalar_at(parts, sample->fit, k));
    double count = (double)sample->count;
    double parameters = degrees_of_freedom(shape, rank) * count / (double)sample->observed;
    double noise = NORMAL_PER_MEDIAN * median_score(sample->count, sample->sizes) *
                   sqrt(count / free_residuals(count, parameters));
    double most = ABOVE_MEDIAN_LEVEL * noise, before = INFINITY;
    for (int round = 0; round < NOISE_ROUNDS && noise != before; round++) {
        double inliers = 0, squares = 0, cut = OUTLIER_LEVELS * noise;
        for (const Ranked *r = sample->sizes; r < sample->sizes + sample->count; r++) {
            inliers += r->score <= cut;
            squares += r->score <= cut ? r->score * r->score : 0;
        }
        before = noise;
        noise = fmin(sqrt(squares / free_residuals(inliers, parameters)), most);
    }
    return fmax(noise, sample->floor);
}

bool refit_robust_noise(const Matrix *data, const Factors *factors, Arena *arena, double *noise) {
    Arena scratch = arena_create(arena->error);
    NoiseSample sample;
    bool sampled = sample_create(data, &scratch, &sample);
    if (sampled) {
        factors_sample(factors, sample.count, sample.positions, sample.fit);
        *noise = sample_noise(&sample, factors->rank);
    }
    arena_free_scratch(&scratch, arena);
    return sampled;
}

typedef struct {
    NoiseSample sample;
    Matrix target;    /* L, and then what the next L is fitted to */
    double *previous; /* the L before */
    double cut;       /* the largest residual that is fitted */
    bool is_final;    /* a larger one is left out, where before it counted as the cut */
    bool may_grow;
    Index max_rank, rescues;
    Subspace subspace; /* of the target, or of its transpose if that is the taller */
    LowRank fit;
    Buffer scaled; /* V diag(sigma) */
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

/* The largest change of an entry of L. */
static double note_move(const RobustRefit *r, double *root_mean_square) {
    Index count = matrix_doubles(&r->target);
    vector_combine(count, 1, r->target.values, -1, r->previous, r->previous);
    double largest = vector_abs_max(count, r->previous);
    *root_mean_square = vector_norm(count, r->previous) / sqrt((double)r->target.count);
    vector_copy(count, r->target.values, r->previous);
    return largest;
}

static Factors as_tall(Factors factors, Shape shape) {
    return shape.rows < shape.cols ? factors_transposed(factors) : factors;
}

/* Keeps the triplets that stand out. The target shows a direction that L lacks only in the entries
 * that are fitted, and so at that share of its size. */
static bool truncate_target(RobustRefit *r, Sums sums, Arena *arena) {
    Shape shape = r->target.shape;
    Index old = r->fit.factors.rank, rank = 0;
    Index width =
        index_min(r->may_grow ? 2 * old + 2 * SPARE_VECTORS : old, r->max_rank) + SPARE_VECTORS;
    Action action = action_of_tall(&r->target);
    if (!subspace_resize(&r->subspace, index_min(width, shape_short_side(shape))) ||
        !subspace_step(&r->subspace, &action))
        return !arena->exhausted && fail_system(arena->error, "the refit's decomposition failed");
    double inliers = sums.at[INLIERS], share = inliers / (double)shape_size(shape);
    double free = free_residuals(inliers, degrees_of_freedom(shape, old));
    double noise = fmax(sqrt(sums.at[SQUARED_RESIDUALS] / free), r->sample.floor);
    double least = STANDS_OUT * noise * noise_edge(shape, inliers) / share;
    double *sigma = r->subspace.sigma.values;
    Index most =
        index_min(width - SPARE_VECTORS, highest_rank_within(shape, MOST_PARAMETERS * inliers));
    while (rank < most &&
           (rank < old ? sigma[rank] > least : sigma[rank] > fmax(least * share, SPIKES * r->cut)))
        rank++;
    for (Index k = old; k < rank; k++)
        sigma[k] = fmin(sigma[k] / share, k > 0 ? sigma[k - 1] : INFINITY);
    Factors kept = as_tall(subspace_factors(&r->subspace, rank), shape);
    return low_rank_assign(&r->fit, &kept, arena);
}

/* Huber's threshold stays above L's largest move, so that a row which lags behind can catch up. */
static bool iterate(RobustRefit *r, Deadline *deadline, Arena *arena) {
    double margin = INFINITY, observed = (double)r->sample.observed;
    double share = observed / (double)r->target.count;
    Index rank_before = NONE;
    bool settled = false;
    for (int step = 0; step < MAX_STEPS && !deadline_passed(deadline); step++) {
        Index rank = r->fit.factors.rank;
        if (!expand(r, arena))
            return false;
        double move, largest = note_move(r, &move), noise = sample_noise(&r->sample, rank);
        double error = noise * sqrt(degrees_of_freedom(r->target.shape, rank) / observed);
        bool was_settled = settled;
        settled = step > 0 && rank == rank_before &&
                  move <= (r->is_final ? FINAL_SETTLED : HUBER_SETTLED) * share * error;
        if (settled && (was_settled || r->is_final || rank == r->max_rank)) {
            bool mended = false;
            if (r->rescues++ < MAX_RESCUES &&
                !rescue_lines(r->sample.data, &r->fit.factors, OUTLIER_LEVELS * noise, arena,
                              &r->target, &mended))
                return false;
            if (r->is_final && !mended)
                break;
            r->is_final = true;
        }
        r->may_grow = !r->is_final && (settled || rank == 0);
        margin = step > 0 ? fmin((1 - MARGIN_DECAY * share) * margin, largest) : margin;
        r->cut = r->is_final ? OUTLIER_LEVELS * noise
                             : fmax(HUBER_LEVELS * noise, step > 0 && !settled ? margin : 0);
        margin = settled ? INFINITY : margin;
        rank_before = rank;
        if (!truncate_target(r, parallel_run(r->target.count, STREAMING_GRAIN, clean_piece, r),
                             arena))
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
        .subspace = {.workspace = &(Workspace){.arena = &scratch}, .shape = tall.shape}};
    bool done = r.previous && matrix_create(data->shape, &scratch, &r.target) &&
                sample_create(data, &scratch, &r.sample) &&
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

bool refit_outliers(const Matrix *data, const Matrix *fit, double noise, Arena *arena,
                    Matrix *outliers) {
    Index parts = shape_parts(data->shape), count = 0;
    /* The first pass counts them. */
    for (int pass = 0; pass < 2; pass++) {
        if (pass == 1 && !matrix_create_sparse(data->shape, count, arena, outliers))
            return false;
        count = 0;
        for (Index k = 0; k < data->count; k++) {
            Scalar residual = scalar_at(parts, data->values, k) - scalar_at(parts, fit->values, k);
            if (!(scalar_modulus(parts, residual) > OUTLIER_LEVELS * noise))
                continue;
            if (pass == 1) {
                outliers->positions[count] = k;
                scalar_put(parts, residual, outliers->values, count);
            }
            count++;
        }
    }
    return true;
}
