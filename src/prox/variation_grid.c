#include "prox/variation_grid.h"

#include "base/parallel.h"
#include "base/vectorised.h"
#include "prox/variation.h"

#include <float.h>
#include <math.h>

enum {
    MAX_STRIPES = 16, /* of lines, each with scratch of its own for a thread */
    BAND = 8,         /* rows that are gathered at once: a cache line of each column */
    FORESIGHT = 12,   /* columns by which those lines are fetched early */
    STRIPE_ENTRIES = 1 << 13,
};
static const double DIFFERENCE_ROUNDING = 4 * DBL_EPSILON; /* beside its entries */

static Index stripes_of(Shape shape) {
    Index most = index_min(shape_short_side(shape) / BAND, shape_size(shape) / STRIPE_ENTRIES);
    return index_max(1, index_min(MAX_STRIPES, most));
}

static Index stripe_scratch(const VariationGrid *g) {
    Index m = g->shape.rows, n = g->shape.cols;
    if (g->weights[ACROSS] == 0)
        return VARIATION_SCRATCH * m;
    return index_max((VARIATION_SCRATCH + 1) * m, (VARIATION_SCRATCH + 3 * index_min(BAND, m)) * n);
}

double variation_grid_storage(Shape shape, const double weights[AXES]) {
    VariationGrid g = {shape, NULL, {weights[DOWN], weights[ACROSS]}};
    return (1 + (weights[DOWN] > 0) + 2 * (weights[ACROSS] > 0)) * (double)shape_size(shape) +
           (double)(stripes_of(shape) * stripe_scratch(&g));
}

bool variation_grid_create(Shape shape, const double *y, const double weights[AXES], Arena *arena,
                           VariationGrid *g) {
    Index size = shape_size(shape);
    *g = (VariationGrid){shape, y, {weights[DOWN], weights[ACROSS]}, arena_doubles(arena, size)};
    for (Axis axis = DOWN; axis < AXES; axis++)
        g->u[axis] = weights[axis] > 0 ? arena_doubles(arena, size) : NULL;
    g->earlier = weights[ACROSS] > 0 ? arena_doubles(arena, size) : NULL;
    g->scratch = arena_doubles(arena, stripes_of(shape) * stripe_scratch(g));
    return !arena->exhausted;
}

/* line = column j of y - D^T u across, where the momentum leads u. */
static inline void foresee_column(const VariationGrid *g, Index j, double *restrict line) {
    Index m = g->shape.rows, before = (j > 0 ? j : g->shape.cols) - 1;
    double momentum = (double)index_max(g->sweeps - 1, 0) / ((double)g->sweeps + 2);
    const double *u = g->u[ACROSS], *earlier = g->earlier;
    for (Index i = 0; i < m; i++)
        line[i] = g->y[i + j * m] + ((1 + momentum) * (u[i + j * m] - u[i + before * m]) -
                                     momentum * (earlier[i + j * m] - earlier[i + before * m]));
}

/* If the rows are still to come, it leaves their data in x: y - D^T u down. */
VECTORISED static void columns_piece(const void *context, Index begin, Index end, Sums *sums) {
    const VariationGrid *g = context;
    Index m = g->shape.rows, n = g->shape.cols, stripes = stripes_of(g->shape);
    double *scratch = g->scratch + begin * stripe_scratch(g);
    double *line = scratch + VARIATION_SCRATCH * m;
    (void)sums;
    for (Index j = n * begin / stripes; j < n * end / stripes; j++) {
        const double *y = g->y + j * m;
        double *x = g->x + j * m, *u = g->u[DOWN] + j * m;
        if (g->weights[ACROSS] == 0) {
            variation_prox(m, y, g->weights[DOWN], scratch, x, u);
            continue;
        }
        foresee_column(g, j, line);
        variation_prox(m, line, g->weights[DOWN], scratch, x, u);
        x[0] = y[0] + u[0];
        for (Index i = 1; i < m; i++)
            x[i] = y[i] + (u[i] - u[i - 1]);
    }
}

/* Solves the rows from `first` on. They are transposed in and out, so that each is contiguous. */
static inline void solve_band(const VariationGrid *g, Index first, Index height, double *scratch) {
    Index m = g->shape.rows, n = g->shape.cols;
    const double *data = (g->weights[DOWN] > 0 ? g->x : g->y) + first;
    double *y = scratch + VARIATION_SCRATCH * n, *x = y + height * n, *u = x + height * n;
    for (Index j = 0; j < n; j++) {
        __builtin_prefetch(data + index_min(j + FORESIGHT, n - 1) * m);
        for (Index i = 0; i < height; i++)
            y[j + i * n] = data[i + j * m];
    }
    for (Index i = 0; i < height; i++)
        variation_prox(n, y + i * n, g->weights[ACROSS], scratch, x + i * n, u + i * n);
    for (Index j = 0; j < n; j++) {
        Index at = first + j * m, later = first + index_min(j + FORESIGHT, n - 1) * m;
        __builtin_prefetch(g->x + later, 1);
        __builtin_prefetch(g->u[ACROSS] + later, 1);
        for (Index i = 0; i < height; i++) {
            g->x[at + i] = x[j + i * n];
            g->u[ACROSS][at + i] = u[j + i * n];
        }
    }
}

static void rows_piece(const void *context, Index begin, Index end, Sums *sums) {
    const VariationGrid *g = context;
    Index m = g->shape.rows, stripes = stripes_of(g->shape);
    (void)sums;
    for (Index first = m * begin / stripes, last = m * end / stripes; first < last; first += BAND)
        solve_band(g, first, index_min(BAND, last - first), g->scratch + begin * stripe_scratch(g));
}

enum { FIT, VARIATION, GAP };

/* Each difference adds weight |d| - u d to the gap, so the height of a jump does not blur it. */
static inline void measure_axis(const VariationGrid *g, Axis axis, Index j, Sums *sums) {
    Index m = g->shape.rows, next = axis == DOWN ? 1 : m;
    const double *x = g->x + j * m, *u = g->u[axis] + j * m;
    double weight = g->weights[axis], variation = 0, gap = 0;
#pragma omp simd reduction(+ : variation, gap)
    for (Index i = 0; i < m - (axis == DOWN); i++) {
        double difference = x[i + next] - x[i], size = fabs(difference);
        variation += size;
        gap += size > DIFFERENCE_ROUNDING * fabs(x[i])
                   ? size * (weight - u[i] * copysign(1, difference))
                   : 0;
    }
    sums->at[VARIATION] += weight * variation;
    sums->at[GAP] += gap;
}

VECTORISED static void measure_piece(const void *context, Index begin, Index end, Sums *sums) {
    const VariationGrid *g = context;
    Index m = g->shape.rows;
    for (Index j = begin; j < end; j++) {
        double squares = 0;
#pragma omp simd reduction(+ : squares)
        for (Index at = j * m; at < (j + 1) * m; at++)
            squares += (g->x[at] - g->y[at]) * (g->x[at] - g->y[at]);
        sums->at[FIT] += squares / 2;
        if (g->weights[DOWN] > 0)
            measure_axis(g, DOWN, j, sums);
        if (g->weights[ACROSS] > 0 && j < g->shape.cols - 1)
            measure_axis(g, ACROSS, j, sums);
    }
}

void variation_grid_sweep(VariationGrid *g) {
    if (g->weights[DOWN] > 0)
        parallel_run(stripes_of(g->shape), 1, columns_piece, g);
    if (g->weights[ACROSS] > 0) {
        double *spent = g->earlier;
        g->earlier = g->u[ACROSS];
        g->u[ACROSS] = spent;
        parallel_run(stripes_of(g->shape), 1, rows_piece, g);
    }
    g->sweeps++;
    Sums sums = parallel_run(g->shape.cols, 1 + STREAMING_GRAIN / g->shape.rows, measure_piece, g);
    g->fit = sums.at[FIT];
    g->variation = sums.at[VARIATION];
    g->gap = g->weights[DOWN] > 0 && g->weights[ACROSS] > 0 ? sums.at[GAP] : 0;
}
