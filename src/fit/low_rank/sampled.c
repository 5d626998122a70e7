/* The refit of a completion. It adds the directions that stand out of the residual, descends on the
 * factors, drops the directions that sank into the noise, and repeats while the rank grows. It
 * needs no convex answer, and recovers a matrix from fewer entries than the nuclear norm does. */
#include "fit/low_rank/refit.h"
#include "linalg/sampling.h"
#include "linalg/subspace.h"
#include "linalg/vector.h"
#include "methods/bilinear/components.h"

/* A descent is restarted, with a new ridge and preconditioner, after so many steps. */
enum { RESTART_STEPS = 15, MAX_RESTARTS = 60 };

/* The search for new directions. */
enum { LEAST_WIDTH = 16, POWER_STEPS = 8 };

/* The tolerances of a descent, while the rank grows and at the end. */
static const double ROUGH = 1e-4, FINE = 1e-8;

/* A residual of this share of the data is an exact fit. */
static const double EXACT = 1e-11;

/* The workspace's arena owns all of it. */
typedef struct {
    const Matrix *observed;
    Coverage coverage;
    Sampling sampling;
    Descent descent;
    LowRank fit;
    double *residual, *spare; /* P(X - M), and an array of that size */
} SampledRefit;

static bool find_residual(SampledRefit *d) {
    if (!sampling_read(&d->sampling, &d->fit.factors, d->residual))
        return false;
    vector_combine(matrix_doubles(d->observed), 1, d->residual, -1, d->observed->values,
                   d->residual);
    return true;
}

/* The factors need not be orthonormal. */
static bool assign(SampledRefit *d, const Factors *factors) {
    return low_rank_decompose(&d->fit, factors, d->sampling.workspace->arena) && find_residual(d);
}

static bool create(const Matrix *observed, Coverage coverage, const Factors *start,
                   Workspace *workspace, SampledRefit *d) {
    Arena *arena = workspace->arena;
    *d = (SampledRefit){.observed = observed,
                        .coverage = coverage,
                        .residual = arena_doubles(arena, matrix_doubles(observed)),
                        .spare = arena_doubles(arena, matrix_doubles(observed))};
    return !arena->exhausted && sampled_fit_create(observed, NULL, 0, arena, &d->descent.fit) &&
           sampling_create(observed->shape, observed->count, observed->positions, workspace,
                           &d->sampling) &&
           assign(d, start);
}

/* Descends on X = A B^T for
 *
 *     minimise  |P(A B^T - M)|^2 / 2  +  variance sqrt(m n) sum_k (|A_k|^2 + |B_k|^2) / (2 sigma_k)
 *
 * The second term says that a row of a factor is like the other rows. It holds the rows that have
 * few entries, and hardly moves the others. It stops once the next step would gain less than
 * `tolerance` of the residual's squared norm. */
static bool take_steps(SampledRefit *d, double variance, double tolerance, int *steps) {
    Arena *arena = d->sampling.workspace->arena;
    Descent *descent = &d->descent;
    const Factors *f = &d->fit.factors;
    Index rank = f->rank, parts = shape_parts(f->shape);
    if (descent->components != descent_round_up(f->shape, rank) &&
        !descent_resize(descent, rank, arena))
        return false;
    double weight = variance * sqrt((double)shape_size(d->coverage.seen)) / descent->fit.weight;
    for (Index k = 0; k < rank * parts; k++)
        descent->ridge[k] = (float)(weight / f->sigma[k / parts]);
    components_read(descent, f);
    descent_restart(descent);
    for (*steps = 0; *steps < RESTART_STEPS && descent->slope > sqrt(tolerance); ++*steps)
        descent_step(descent);
    return *steps == 0 || (components_write(descent, rank, arena, &d->fit) && find_residual(d));
}

/* From the norm of a residual, allowing for the degrees of freedom of the fit. */
static double noise_level(Coverage coverage, Index rank, double norm) {
    return norm / sqrt(fmax(coverage.entries - degrees_of_freedom(coverage.seen, rank), 1));
}

static double noise_of(const SampledRefit *d) {
    return noise_level(d->coverage, d->fit.factors.rank,
                       vector_norm(matrix_doubles(d->observed), d->residual));
}

static bool fits_exactly(const SampledRefit *d) {
    Index n = matrix_doubles(d->observed);
    return vector_norm(n, d->residual) <= EXACT * vector_norm(n, d->observed->values);
}

/* The ridge takes bias / sigma from a singular value, and drives one below sqrt(bias) to 0. */
static bool drop_weak_directions(SampledRefit *d) {
    Factors kept = d->fit.factors;
    double entries = d->coverage.entries, size = (double)shape_size(d->coverage.seen);
    double noise = noise_of(d), share = entries / size;
    double bias = noise * noise * sqrt(size) / share;
    double least = noise * noise_edge(d->coverage.seen, entries) / share;
    for (; kept.rank > 0; kept.rank--) {
        double sigma = kept.sigma[kept.rank - 1];
        if (sigma * sigma > bias && sigma + bias / sigma > least &&
            sigma > 100 * EXACT * kept.sigma[0])
            break;
    }
    return kept.rank == d->fit.factors.rank || assign(d, &kept);
}

static bool descend(SampledRefit *d, bool with_ridge, double tolerance, Deadline *deadline) {
    for (int restart = 0, steps = 1; restart < MAX_RESTARTS && steps > 0; restart++) {
        if (d->fit.factors.rank == 0 || fits_exactly(d) || deadline_passed(deadline))
            break;
        double noise = noise_of(d);
        if (!take_steps(d, with_ridge ? noise * noise : 0, tolerance, &steps) ||
            (with_ridge && !drop_weak_directions(d)))
            return false;
    }
    return true;
}

/* out(i, j) = -residual(i, j) / sqrt(w(i) w(j)), where w is the squared norm of the residual in a
 * row or a column, plus the mean of those. Else a few heavy rows would hold the leading directions.
 */
static bool equilibrate_residual(const SampledRefit *d, Arena *scratch, double *out) {
    const Sampling *s = &d->sampling;
    Index parts = shape_parts(s->shape);
    double *rows = arena_doubles(scratch, s->shape.rows), total = 0;
    if (!rows)
        return false;
    for (Index k = 0; k < s->count; k++) {
        rows[s->rows[k]] += entry_square(parts, d->residual, k);
        total += entry_square(parts, d->residual, k);
    }
    for (Index j = 0; j < s->shape.cols; j++) {
        Index first = s->starts[j] * parts, end = s->starts[j + 1] * parts;
        double column = vector_dot(end - first, d->residual + first, d->residual + first);
        double of_column = sqrt(column + total / (double)s->shape.cols);
        for (Index k = first; k < end; k++)
            out[k] = -d->residual[k] / of_column /
                     sqrt(rows[s->rows[k / parts]] + total / (double)s->shape.rows);
    }
    return true;
}

typedef struct {
    Sampling *sampling;
    const double *values;
} SampledMatrix;

static bool multiply_sampled(const Action *action, Orientation of_a, Index width, const double *in,
                             double *out) {
    const SampledMatrix *matrix = action->context;
    return sampling_multiply(matrix->sampling, matrix->values, of_a, width, in, out);
}

static bool find_leading(SampledMatrix matrix, Index width, Arena *scratch, Factors *leading) {
    Shape shape = matrix.sampling->shape;
    Subspace subspace = {.workspace = &(Workspace){.arena = scratch}, .shape = shape};
    bool ok = subspace_resize(&subspace, index_min(width, shape_short_side(shape)));
    for (int step = 0; ok && step < POWER_STEPS; step++)
        ok = subspace_step(&subspace, &(Action){multiply_sampled, shape, &matrix});
    *leading = subspace_factors(&subspace, subspace.width);
    return ok || fail_system(scratch->error, "the refit's decomposition failed");
}

/* The same entries with random signs show what noise alone would give, however unevenly the
 * entries and their sizes are spread. */
static bool find_standing_out(SampledRefit *d, Index most, Arena *scratch, Factors *found) {
    Index parts = shape_parts(d->observed->shape);
    double *values = d->spare;
    SampledMatrix matrix = {&d->sampling, values};
    Factors noise;
    if (!equilibrate_residual(d, scratch, values) ||
        !find_leading(matrix, index_max(LEAST_WIDTH, d->fit.factors.rank), scratch, found))
        return false;
    Random random = {0};
    for (Index k = 0; k < d->observed->count; k++)
        if (random_bits(&random) & 1)
            for (Index at = k * parts; at < (k + 1) * parts; at++)
                values[at] = -values[at];
    if (!find_leading(matrix, LEAST_WIDTH / 2, scratch, &noise))
        return false;
    /* The residual is confined to the directions that the fit leaves, and its shuffle is not. */
    double side = (double)shape_short_side(d->coverage.seen);
    double least = STANDS_OUT * noise.sigma[0] * sqrt(side / (side - (double)d->fit.factors.rank));
    found->rank = index_min(found->rank, most);
    while (found->rank > 0 && found->sigma[found->rank - 1] <= least)
        found->rank--;
    return true;
}

/* Adds the multiple of `more` that fits the residual best. */
static bool append(SampledRefit *d, const Factors *more, Arena *scratch) {
    const Factors *old = &d->fit.factors;
    Index n = matrix_doubles(d->observed);
    Index left = shape_doubles(factors_left(old)), right = shape_doubles(factors_right(old));
    double *sampled = d->spare;
    Factors both;
    if (!sampling_read(&d->sampling, more, sampled) ||
        !factors_create(old->shape, old->rank + more->rank, scratch, &both))
        return false;
    double multiple = -vector_dot(n, sampled, d->residual) / vector_dot(n, sampled, sampled);
    vector_copy(left, old->u, both.u);
    vector_copy(right, old->v, both.v);
    vector_copy(old->rank, old->sigma, both.sigma);
    vector_copy(shape_doubles(factors_left(more)), more->u, both.u + left);
    vector_copy(shape_doubles(factors_right(more)), more->v, both.v + right);
    vector_scale(more->rank, multiple, more->sigma, both.sigma + old->rank);
    return assign(d, &both);
}

static bool grow(SampledRefit *d, Index max_rank, Deadline *deadline, Arena *arena) {
    bool ok = true;
    for (Index before = NONE; ok && before < d->fit.factors.rank;) {
        before = d->fit.factors.rank;
        if (before >= max_rank || fits_exactly(d) || deadline_passed(deadline))
            break;
        Arena scratch = arena_create(arena->error);
        Factors more;
        ok = find_standing_out(d, max_rank - before, &scratch, &more) &&
             (more.rank == 0 || (append(d, &more, &scratch) && descend(d, true, ROUGH, deadline)));
        arena_free_scratch(&scratch, arena);
    }
    return ok;
}

bool coverage_of(const Matrix *observed, Arena *arena, Coverage *coverage) {
    Shape shape = observed->shape;
    Index *entries = ARENA_NEW(arena, Index, shape.rows + shape.cols);
    if (!entries)
        return false;
    for (Index k = 0; k < observed->count; k++) {
        entries[observed->positions[k] % shape.rows]++;
        entries[shape.rows + observed->positions[k] / shape.rows]++;
    }
    *coverage = (Coverage){.entries = (double)observed->count, .thinnest = observed->count};
    for (Index k = 0; k < shape.rows + shape.cols; k++)
        if (entries[k] > 0) {
            ++*(k < shape.rows ? &coverage->seen.rows : &coverage->seen.cols);
            coverage->thinnest = index_min(coverage->thinnest, entries[k]);
        }
    arena_release(arena, entries);
    return true;
}

/* Whether some row or column has too few entries for least squares without the ridge. */
static bool needs_ridge(const SampledRefit *d) {
    return d->coverage.thinnest < 3 * (d->fit.factors.rank + 2);
}

bool refit_sampled(const Matrix *observed, Index max_rank, Deadline *deadline, Arena *arena,
                   Factors *factors) {
    Arena scratch = arena_create(arena->error);
    Workspace workspace = {.arena = &scratch};
    SampledRefit d;
    Coverage coverage;
    if (!coverage_of(observed, arena, &coverage))
        return false;
    max_rank =
        index_min(max_rank, highest_rank_within(coverage.seen, MOST_PARAMETERS * coverage.entries));
    factors->rank = index_min(factors->rank, max_rank);
    bool done = create(observed, coverage, factors, &workspace, &d) &&
                descend(&d, true, ROUGH, deadline) && grow(&d, max_rank, deadline, &scratch) &&
                descend(&d, needs_ridge(&d), FINE, deadline) &&
                factors_copy(&d.fit.factors, arena, factors);
    arena_free_scratch(&scratch, arena);
    return done;
}

bool refit_sampled_noise(const Matrix *observed, const Factors *factors, Arena *arena,
                         double *noise) {
    Index n = matrix_doubles(observed);
    double *fit = arena_doubles(arena, n);
    Coverage coverage;
    if (!fit || !coverage_of(observed, arena, &coverage))
        return false;
    factors_sample(factors, observed->count, observed->positions, fit);
    *noise = noise_level(coverage, factors->rank, vector_distance(n, fit, observed->values));
    arena_release(arena, fit);
    return true;
}

/* Where a matrix has many directions of like size, none stands out of the others, and only the
 * convex answer shows them. */
bool refit_sampled_revise(const Matrix *observed, const Solution *solution, bool is_unfinished,
                          Deadline *deadline, Arena *arena, Factors *refit) {
    Factors rival;
    if (!value_to_factors(&solution->point.variables[0], arena, &rival))
        return false;
    Index max_rank = refit_max_rank(solution, &rival);
    if (is_unfinished || refit->rank > max_rank)
        return refit_sampled(observed, max_rank, deadline, arena, refit);
    double noise, rival_noise, data = vector_norm(matrix_doubles(observed), observed->values);
    if (!refit_sampled_noise(observed, refit, arena, &noise))
        return false;
    if (solution->status != STATUS_OPTIMAL || rival.rank <= refit->rank || noise <= EXACT * data)
        return true;
    if (!refit_sampled_noise(observed, &rival, arena, &rival_noise))
        return false;
    if (rival_noise > noise / 2)
        return true;
    if (!refit_sampled(observed, max_rank, deadline, arena, &rival) ||
        !refit_sampled_noise(observed, &rival, arena, &rival_noise))
        return false;
    *refit = rival_noise <= noise / 2 ? rival : *refit;
    return true;
}
