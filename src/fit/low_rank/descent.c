#include "fit/low_rank/descent.h"

#include "linalg/subspace.h"
#include "linalg/vector.h"

#include <math.h>

bool factor_descent_create(const Matrix *observed, Coverage coverage, const Factors *start,
                           Workspace *workspace, FactorDescent *d) {
    Arena *arena = workspace->arena;
    Index size = matrix_doubles(observed);
    *d = (FactorDescent){.observed = observed,
                         .coverage = coverage,
                         .residual = arena_doubles(arena, size),
                         .spare = {arena_doubles(arena, size), arena_doubles(arena, size)}};
    return !arena->exhausted &&
           sampling_create(observed->shape, observed->count, observed->positions, workspace,
                           &d->sampling) &&
           factor_descent_assign(d, start);
}

typedef struct {
    Workspace *workspace;
    const Factors *factors;
} FactorProduct;

static bool multiply_factors(const Action *action, Orientation of_a, Index width, const double *in,
                             double *out) {
    const FactorProduct *product = action->context;
    Index rows = of_a == PLAIN ? action->shape.rows : action->shape.cols;
    vector_fill(rows * width * shape_parts(action->shape), 0, out);
    return factors_add_product(product->workspace, product->factors, of_a, width, 1, in, out);
}

/* From the span of the right factor, one step of subspace iteration is exact. */
static bool decompose(const Factors *factors, Arena *arena, LowRank *fit) {
    Arena scratch = arena_create(arena->error);
    Workspace workspace = {.arena = &scratch};
    Subspace subspace = {.workspace = &workspace, .shape = factors->shape};
    Action action = {multiply_factors, factors->shape, &(FactorProduct){&workspace, factors}};
    bool done = subspace_assign(&subspace, factors->rank, factors->v) &&
                (subspace_step(&subspace, &action) ||
                 fail_system(arena->error, "the refit's decomposition failed"));
    Factors found = subspace_factors(&subspace, factors->rank);
    while (done && found.rank > 0 && found.sigma[found.rank - 1] == 0)
        found.rank--;
    done = done && low_rank_assign(fit, &found, arena);
    arena_free_scratch(&scratch, arena);
    return done;
}

bool factor_descent_assign(FactorDescent *d, const Factors *factors) {
    if (!decompose(factors, d->sampling.workspace->arena, &d->fit) ||
        !sampling_read(&d->sampling, &d->fit.factors, d->residual))
        return false;
    vector_combine(matrix_doubles(d->observed), 1, d->residual, -1, d->observed->values,
                   d->residual);
    return true;
}

/* What belongs to one factor. Each array has the factor's size. */
typedef struct {
    Shape shape;
    Index size;
    double *value, *step;
    double *ridge;                      /* the weight of each entry's square */
    double *curvature;                  /* the diagonal of the Hessian, which preconditions */
    double *gradient, *scaled_gradient; /* the second over the curvature */
} FactorSide;

enum { SIDE_ARRAYS = 6 };

/* The first two arrays are [A dA] on the left and [dB B] on the right, so that their product is
 * the first-order change of X. */
static FactorSide side_of(Shape shape, bool is_left, double *memory) {
    Index size = shape_doubles(shape);
    return (FactorSide){.shape = shape,
                        .size = size,
                        .value = memory + (is_left ? 0 : size),
                        .step = memory + (is_left ? size : 0),
                        .ridge = memory + 2 * size,
                        .curvature = memory + 3 * size,
                        .gradient = memory + 4 * size,
                        .scaled_gradient = memory + 5 * size};
}

static void side_start(FactorSide *side, const double *vectors, const double *sigma,
                       double weight) {
    Index height = shape_column(side->shape);
    for (Index k = 0; k < side->shape.cols; k++) {
        vector_scale(height, sqrt(sigma[k]), vectors + k * height, side->value + k * height);
        vector_fill(height, weight / sigma[k], side->ridge + k * height);
    }
    vector_fill(side->size, 0, side->step);
    vector_fill(side->size, 0, side->scaled_gradient);
}

/* The curvature at (i, k) is the sum of |B(j, k)|^2 over row i's entries: a product of the pattern
 * with those squares. */
static bool find_curvature(FactorDescent *d, Orientation of_pattern, FactorSide *side,
                           const FactorSide *other) {
    Index parts = shape_parts(side->shape);
    double *ones = d->spare[0], *squares = other->gradient;
    for (Index k = 0; k < matrix_doubles(d->observed); k++)
        ones[k] = (k & (parts - 1)) == 0;
    for (Index k = 0; k < other->size; k++)
        squares[k] = k & (parts - 1) ? 0 : entry_square(parts, other->value, k / parts);
    if (!sampling_multiply(&d->sampling, ones, of_pattern, side->shape.cols, squares,
                           side->gradient))
        return false;
    for (Index k = 0; k < side->size; k++)
        side->curvature[k] = side->gradient[k & ~(parts - 1)] + side->ridge[k];
    return true;
}

/* Of the gradient with its preconditioned self, and with the one before. */
typedef struct {
    double now, across;
} GradientProducts;

static bool find_gradient(FactorDescent *d, Orientation of_residual, FactorSide *side,
                          const FactorSide *other, GradientProducts *products) {
    if (!sampling_multiply(&d->sampling, d->residual, of_residual, side->shape.cols, other->value,
                           side->gradient))
        return false;
    for (Index k = 0; k < side->size; k++) {
        double gradient = side->gradient[k] += side->ridge[k] * side->value[k];
        products->across += gradient * side->scaled_gradient[k];
        side->scaled_gradient[k] = side->curvature[k] > 0 ? gradient / side->curvature[k] : 0;
        products->now += gradient * side->scaled_gradient[k];
    }
    return true;
}

/* A t > 0 where the cubic c[0] + c[1] t + c[2] t^2 + c[3] t^3 rises through 0, for c[0] < 0. */
static double rising_root(const double c[4], double guess) {
    double low = 0, high = INFINITY, t = guess;
    for (int k = 0; k < 60; k++) {
        *(c[0] + t * (c[1] + t * (c[2] + t * c[3])) < 0 ? &low : &high) = t;
        t = isinf(high) ? 2 * t : (low + high) / 2;
    }
    return low;
}

/* Along the step the residual is r + t first + t^2 second, so the objective is a quartic in t. */
static bool search_line(FactorDescent *d, FactorSide sides[2], double *ones) {
    Shape shape = d->observed->shape;
    Index rank = sides[0].shape.cols, n = matrix_doubles(d->observed);
    double *r = d->residual, *first = d->spare[0], *second = d->spare[1];
    if (!sampling_read(&d->sampling,
                       &(Factors){shape, 2 * rank, sides[0].value, ones, sides[1].step}, first) ||
        !sampling_read(&d->sampling, &(Factors){shape, rank, sides[0].step, ones, sides[1].step},
                       second))
        return false;
    double slope[4] = {0, vector_dot(n, first, first) + 2 * vector_dot(n, r, second),
                       3 * vector_dot(n, first, second), 2 * vector_dot(n, second, second)};
    for (const FactorSide *side = sides; side < sides + 2; side++)
        for (Index k = 0; k < side->size; k++) {
            slope[0] += side->gradient[k] * side->step[k];
            slope[1] += side->ridge[k] * side->step[k] * side->step[k];
        }
    double t = slope[0] < 0 ? rising_root(slope, 1) : 0;
    for (Index k = 0; k < n; k++)
        r[k] += t * (first[k] + t * second[k]);
    for (FactorSide *side = sides; side < sides + 2; side++)
        vector_combine(side->size, 1, side->value, t, side->step, side->value);
    return true;
}

bool factor_descent_run(FactorDescent *d, double variance, double tolerance, int *steps) {
    const Factors *f = &d->fit.factors;
    Index left = SIDE_ARRAYS * shape_doubles(factors_left(f));
    Index right = SIDE_ARRAYS * shape_doubles(factors_right(f));
    double *memory =
        workspace_reserve(d->sampling.workspace, &d->factors, left + right + 2 * f->rank);
    if (!memory)
        return false;
    FactorSide sides[2] = {side_of(factors_left(f), true, memory),
                           side_of(factors_right(f), false, memory + left)};
    FactorSide *a = &sides[0], *b = &sides[1];
    double *ones = memory + left + right, before = INFINITY;
    vector_fill(2 * f->rank, 1, ones);
    double weight = variance * sqrt((double)shape_size(d->coverage.seen));
    side_start(a, f->u, f->sigma, weight);
    side_start(b, f->v, f->sigma, weight);
    if (!find_curvature(d, PLAIN, a, b) || !find_curvature(d, TRANSPOSED, b, a))
        return false;

    int most = *steps;
    for (*steps = 0; *steps < most; ++*steps) {
        GradientProducts products = {0};
        if (!find_gradient(d, PLAIN, a, b, &products) ||
            !find_gradient(d, TRANSPOSED, b, a, &products))
            return false;
        double squares = vector_dot(matrix_doubles(d->observed), d->residual, d->residual);
        if (products.now <= tolerance * squares)
            break;
        double momentum = fmax((products.now - products.across) / before, 0); /* Polak-Ribiere */
        for (FactorSide *side = sides; side < sides + 2; side++)
            vector_combine(side->size, -1, side->scaled_gradient, momentum, side->step, side->step);
        before = products.now;
        if (!search_line(d, sides, ones))
            return false;
    }
    return *steps == 0 ||
           factor_descent_assign(d, &(Factors){f->shape, f->rank, a->value, ones, b->value});
}
