#include "linalg/shrink.h"

#include "linalg/vector.h"

#include <float.h>
#include <math.h>

enum {
    SPARE = 8,       /* vectors carried beyond the rank, to notice it growing */
    LEAST_SPARE = 4, /* with fewer values under the threshold, one may have been missed */
    THOROUGH_STEPS = 5,
    PANEL = 1 << 18, /* entries of a matrix that are compared at a time */
};

Shrinker shrinker_create(Shape shape, Workspace *workspace, double accuracy, uint64_t seed) {
    Shape tall = shape_resized(shape, index_max(shape.rows, shape.cols), shape_short_side(shape));
    Subspace empty = {.workspace = workspace, .shape = tall, .random = {seed}};
    return (Shrinker){.shape = shape, .accuracy = accuracy, .subspace = empty, .probe = empty};
}

/* Room for `count` entries. */
static double *reserve(Shrinker *s, Buffer *buffer, Index count) {
    return workspace_reserve(s->subspace.workspace, buffer, count * shape_parts(s->shape));
}

static bool is_wide(const Shrinker *s) {
    return s->shape.rows < s->shape.cols;
}

static Index width_for(const Shrinker *s, Index rank) {
    return index_min(rank + SPARE + rank / 16, s->subspace.shape.cols);
}

static bool is_in_time(const Shrinker *s, double flops) {
    return blas_can_finish(flops, s->subspace.workspace->deadline);
}

/* Costs are in the flops of a large GEMM that would take as long. */
static double subspace_cost(const Shrinker *s, Index width) {
    double m = (double)s->subspace.shape.rows, n = (double)s->subspace.shape.cols;
    double k = (double)width;
    return 6 * m * n * k + 12 * (m + n) * k * k + 30 * k * k * k + 8000 * k * k;
}

/* Just before a deadline, the leading directions have to do. */
static ShrinkPath cheapest_path(const Shrinker *s, Index width, double threshold) {
    if (s->path != SHRINK_CHEAPEST)
        return s->path;
    double m = (double)s->subspace.shape.rows, n = (double)s->subspace.shape.cols;
    double k = (double)width, subspace = subspace_cost(s, width);
    double gram = m * n * n + fmin(4 * m * n * k, 2 * m * n * n) + 12 * n * n * n + 3500 * n * n;
    double full = 20 * m * n * n + 12 * n * n * n + 8000 * n * n;
    /* Squaring blurs the singular values near the threshold by epsilon x largest^2 / threshold. */
    if (DBL_EPSILON * s->largest * s->largest > s->accuracy * threshold * threshold)
        gram = INFINITY;
    if ((1.2 * subspace < fmin(gram, full) && 2 * k <= n) || !is_in_time(s, fmin(gram, full)))
        return SHRINK_SUBSPACE;
    return gram < full ? SHRINK_GRAM : SHRINK_FULL;
}

static void count_above(Shrinker *s, Index count, const double *sigma, double threshold) {
    s->largest = sigma[0];
    s->cut = fmin(threshold, sigma[0]);
    s->mass = 0;
    for (s->rank = 0; s->rank < count && sigma[s->rank] > threshold; s->rank++)
        s->mass += sigma[s->rank] - threshold;
}

/* out = long_side diag(gains) short_side^T, or its transpose for a wide matrix. */
static bool rebuild(Shrinker *s, const double *long_side, const double *gains,
                    const double *short_side, double *out) {
    Shape block = shape_resized(s->shape, s->subspace.shape.cols, s->rank);
    double *scaled = reserve(s, &s->scaled, shape_size(block));
    if (!scaled)
        return false;
    scale_columns(block, short_side, gains, scaled);
    blas_gemm(PLAIN, TRANSPOSED, s->shape, s->rank, 1, is_wide(s) ? scaled : long_side,
              is_wide(s) ? long_side : scaled, 0, out);
    return true;
}

static void lower(Index count, double threshold, double *sigma) {
    for (Index i = 0; i < count; i++)
        sigma[i] -= threshold;
}

static bool decompose_fully(Shrinker *s, const double *a) {
    Shape tall = s->subspace.shape;
    double *u = reserve(s, &s->u, shape_size(tall)), *v = reserve(s, &s->v, tall.cols * tall.cols);
    double *sigma = reserve(s, &s->sigma, tall.cols);
    return u && v && sigma &&
           lapack_svd(s->subspace.workspace, s->shape, a, is_wide(s) ? v : u, sigma,
                      is_wide(s) ? u : v);
}

static bool finish_fully(Shrinker *s, double threshold, double *out) {
    count_above(s, s->subspace.shape.cols, s->sigma.values, threshold);
    lower(s->rank, threshold, s->sigma.values);
    return subspace_assign(&s->subspace, width_for(s, s->rank), s->v.values) &&
           rebuild(s, s->u.values, s->sigma.values, s->v.values, out);
}

/* V and Sigma from A^T A, put in descending order. */
static bool decompose_gram(Shrinker *s, const double *a) {
    Index n = s->subspace.shape.cols;
    double *v = reserve(s, &s->v, n * n), *sigma = reserve(s, &s->sigma, n);
    if (!v || !sigma)
        return false;
    blas_gram(is_wide(s) ? PLAIN : TRANSPOSED, s->shape, a, v);
    for (Index j = 0, parts = shape_parts(s->shape); j < n; j++)
        vector_scale((j + 1) * parts, -1, v + j * n * parts, v + j * n * parts);
    if (!lapack_eigen(s->subspace.workspace, shape_square(s->shape, n), v, sigma, true))
        return false;
    for (Index i = 0; i < n; i++)
        sigma[i] = sqrt(fmax(-sigma[i], 0));
    s->largest = sigma[0];
    return true;
}

/* out = (A V) diag(1 - threshold / sigma) V^T */
static bool finish_gram(Shrinker *s, const Action *action, double threshold, double *out) {
    double *sigma = s->sigma.values;
    count_above(s, action->shape.cols, sigma, threshold);
    for (Index i = 0; i < s->rank; i++)
        sigma[i] = 1 - threshold / sigma[i];
    double *image = reserve(s, &s->subspace.u, action->shape.rows * s->rank);
    return image && action->multiply(action, PLAIN, s->rank, s->v.values, image) &&
           subspace_assign(&s->subspace, width_for(s, s->rank), s->v.values) &&
           rebuild(s, image, sigma, s->v.values, out);
}

/* Steps, and widens while too few values lie under the threshold. Sets *width to what another
 * path would have to beat if it gives up, else to 0. */
static bool iterate(Shrinker *s, const Action *action, double threshold, Index *width) {
    Subspace *subspace = &s->subspace;
    while (cheapest_path(s, *width, threshold) == SHRINK_SUBSPACE) {
        /* Random vectors understate their values until they have had a step of their own. */
        int usual = *width > subspace->width + LEAST_SPARE ? 2 : 1;
        int steps = s->thorough ? THOROUGH_STEPS : usual;
        if (!subspace_resize(subspace, *width))
            return false;
        for (int step = 0; step < steps && (step == 0 || s->rank + LEAST_SPARE <= *width); step++) {
            if (!subspace_step(subspace, action))
                return false;
            count_above(s, *width, subspace->sigma.values, threshold);
        }
        Index wider = width_for(s, s->rank == *width ? 2 * s->rank : s->rank);
        bool is_enough = s->rank + LEAST_SPARE <= *width || *width == action->shape.cols;
        *width = is_enough || !is_in_time(s, 2 * subspace_cost(s, wider)) ? 0 : wider;
        if (*width == 0)
            return true;
    }
    return true;
}

bool shrink(Shrinker *s, const double *a, double threshold, double *out) {
    Matrix matrix = matrix_view(s->shape, (double *)a);
    Action action = action_of_tall(&matrix);
    Index width = width_for(s, s->rank);
    if (!iterate(s, &action, threshold, &width))
        return false;
    if (width == 0) {
        Factors found = subspace_factors(&s->subspace, s->rank);
        lower(s->rank, threshold, found.sigma);
        return rebuild(s, found.u, found.sigma, found.v, out);
    }
    if (cheapest_path(s, width, threshold) == SHRINK_GRAM) {
        if (!decompose_gram(s, a))
            return false;
        if (cheapest_path(s, width, threshold) != SHRINK_FULL)
            return finish_gram(s, &action, threshold, out);
    }
    return decompose_fully(s, a) && finish_fully(s, threshold, out);
}

bool shrink_to_mass(Shrinker *s, const double *a, double mass, double *out) {
    return decompose_fully(s, a) &&
           finish_fully(s, level_of_excess(s->subspace.shape.cols, s->sigma.values, mass), out);
}

/* With B = A V and B^T B = E Sigma^2 E^T, A -= B E diag(share (1 - level / sigma)) E^T V^T. */
bool shrinker_trim(Shrinker *s, Trim trim, double *a) {
    Matrix matrix = matrix_view(s->shape, a);
    Action action = action_of_tall(&matrix);
    Index k = trim.raises ? s->rank : s->subspace.width, n = action.shape.cols;
    const double *v = s->subspace.v.values;
    double *b = reserve(s, &s->subspace.u, action.shape.rows * k);
    double *e = reserve(s, &s->v, k * k + 2 * n * k), *gains = reserve(s, &s->sigma, k);
    if (!b || !e || !gains || k == 0)
        return false;
    action.multiply(&action, PLAIN, k, v, b);
    blas_gram(TRANSPOSED, shape_resized(s->shape, action.shape.rows, k), b, e);
    Shape core = shape_square(s->shape, k);
    if (!lapack_eigen(s->subspace.workspace, core, e, gains, true))
        return false;
    double lowest = trim.raises ? trim.level / 2 : trim.level;
    for (Index i = 0; i < k; i++)
        gains[i] = gains[i] > lowest * lowest ? trim.share * (1 - trim.level / sqrt(gains[i])) : 0;
    Shape flat = shape_resized(core, n, k);
    double *turned = e + shape_doubles(core), *right = turned + shape_doubles(flat);
    blas_gemm(PLAIN, PLAIN, flat, k, 1, v, e, 0, turned);
    scale_columns(flat, turned, gains, turned);
    blas_gemm(PLAIN, TRANSPOSED, flat, k, 1, turned, e, 0, right);
    blas_gemm(PLAIN, TRANSPOSED, s->shape, k, -1, is_wide(s) ? right : b, is_wide(s) ? b : right, 1,
              a);
    return true;
}

/* ||A - U Sigma V^T||_F, a panel of columns at a time; NAN if memory ran out. */
static double misfit(Shrinker *s, const double *a, const Factors *f) {
    Index rows = f->shape.rows, cols = f->shape.cols, step = index_min(PANEL / rows + 16, cols);
    double *right = reserve(s, &s->v, cols * f->rank), *panel = reserve(s, &s->u, rows * step);
    double *scaled = reserve(s, &s->scaled, cols * f->rank), square = 0;
    if (!right || !panel || !scaled)
        return NAN;
    scale_columns(factors_right(f), f->v, f->sigma, scaled);
    transpose(factors_right(f), scaled, right);
    for (Index j = 0, parts = shape_parts(f->shape); j < cols; j += step) {
        Shape shape = shape_resized(f->shape, rows, index_min(step, cols - j));
        blas_gemm(PLAIN, PLAIN, shape, f->rank, 1, f->u, right + j * f->rank * parts, 0, panel);
        square += pow(vector_distance(shape_doubles(shape), panel, a + j * rows * parts), 2);
    }
    return sqrt(square);
}

bool shrinker_refactor(Shrinker *s, const double *a, Factors *factors) {
    Matrix matrix = matrix_view(s->shape, (double *)a);
    Action action = action_of_tall(&matrix);
    if (!subspace_assign(&s->probe, s->rank, s->subspace.v.values) ||
        !subspace_step(&s->probe, &action))
        return false;
    Factors found = subspace_factors(&s->probe, s->rank);
    *factors = is_wide(s) ? factors_transposed(found) : found;
    /* The nuclear norm of what is left over is at most sqrt(n) times its Frobenius norm. */
    return misfit(s, a, factors) * sqrt((double)action.shape.cols) <=
           1e-11 * vector_abs_sum(found.rank, found.sigma);
}
