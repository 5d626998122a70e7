#include "prox/variation_grid.h"

#include "base/parallel.h"
#include "base/vectorised.h"
#include "prox/variation.h"

#include <math.h>

enum {
    MAX_STRIPES = 16, /* of lines, each with scratch of its own for a thread */
    BAND = 8,         /* rows that are gathered at once: a cache line of each column */
    STRIPE_ENTRIES = 1 << 13,
};

static Index stripes_of(Shape shape) {
    Index most = index_min(shape_short_side(shape) / BAND, shape_size(shape) / STRIPE_ENTRIES);
    return index_max(1, index_min(MAX_STRIPES, most));
}

static Index stripe_scratch(Shape shape) {
    return index_max(VARIATION_SCRATCH * shape.rows,
                     (VARIATION_SCRATCH + index_min(BAND, shape.rows)) * shape.cols);
}

double variation_grid_storage(Shape shape) {
    return 4 * (double)shape_size(shape) + (double)(stripes_of(shape) * stripe_scratch(shape));
}

bool variation_grid_create(Shape shape, const double *y, const double weights[AXES], Arena *arena,
                           VariationGrid *g) {
    Index size = shape_size(shape);
    *g =
        (VariationGrid){.shape = shape,
                        .y = y,
                        .weights = {weights[DOWN], weights[ACROSS]},
                        .x = arena_doubles(arena, size),
                        .halfway = arena_doubles(arena, size),
                        .across = arena_doubles(arena, size),
                        .ahead = arena_doubles(arena, size),
                        .scratch = arena_doubles(arena, stripes_of(shape) * stripe_scratch(shape))};
    return !arena->exhausted;
}

static void columns_piece(const void *context, Index begin, Index end, Sums *sums) {
    const VariationGrid *g = context;
    Index m = g->shape.rows, n = g->shape.cols, stripes = stripes_of(g->shape);
    double *scratch = g->scratch + begin * stripe_scratch(g->shape);
    (void)sums;
    for (Index j = n * begin / stripes; j < n * end / stripes; j++) {
        const double *y = g->y + j * m, *ahead = g->ahead + j * m;
        if (g->weights[ACROSS] == 0) {
            variation_prox(m, y, g->weights[DOWN], scratch, g->x + j * m);
            continue;
        }
        double *line = g->halfway + j * m;
        for (Index i = 0; i < m; i++)
            line[i] = y[i] - ahead[i];
        variation_prox(m, line, g->weights[DOWN], scratch, line);
        for (Index i = 0; i < m; i++)
            line[i] += ahead[i];
    }
}

static const double *halfway_of(const VariationGrid *g) {
    return g->weights[DOWN] == 0 ? g->y : g->weights[ACROSS] == 0 ? g->x : g->halfway;
}

VECTORISED static void rows_piece(const void *context, Index begin, Index end, Sums *sums) {
    const VariationGrid *g = context;
    Index m = g->shape.rows, n = g->shape.cols, stripes = stripes_of(g->shape);
    double *scratch = g->scratch + begin * stripe_scratch(g->shape);
    double *band = scratch + VARIATION_SCRATCH * n;
    double momentum = (double)g->sweeps / ((double)g->sweeps + 3);
    const double *halfway = halfway_of(g);
    (void)sums;
    for (Index first = m * begin / stripes, last = m * end / stripes; first < last; first += BAND) {
        Index height = index_min(BAND, last - first);
        for (Index j = 0; j < n; j++)
            for (Index i = 0; i < height; i++)
                band[j + i * n] = halfway[first + i + j * m];
        for (Index i = 0; i < height; i++)
            variation_prox(n, band + i * n, g->weights[ACROSS], scratch, band + i * n);
        for (Index j = 0; j < n; j++)
#pragma omp simd
            for (Index i = 0; i < height; i++) {
                Index at = first + i + j * m;
                double across = halfway[at] - band[j + i * n];
                g->ahead[at] = across + momentum * (across - g->across[at]);
                g->across[at] = across;
                g->x[at] = band[j + i * n];
            }
    }
}

/* The rows were solved last, so all of the gap lies in the differences down. */
VECTORISED static void measure_piece(const void *context, Index begin, Index end, Sums *sums) {
    const VariationGrid *g = context;
    Index m = g->shape.rows;
    for (Index j = begin; j < end; j++) {
        const double *x = g->x + j * m, *y = g->y + j * m, *halfway = halfway_of(g) + j * m;
        double rest = 0, variation = 0, pairing = 0;
#pragma omp simd reduction(+ : rest, variation, pairing)
        for (Index i = 0; i < m; i++) {
            rest += (x[i] - y[i]) * (x[i] - y[i]) / 2 + (halfway[i] - x[i]) * (x[i] - g->y[0]);
            pairing += (y[i] - halfway[i]) * (x[i] - g->y[0]);
        }
#pragma omp simd reduction(+ : variation)
        for (Index i = 1; i < m; i++)
            variation += fabs(x[i] - x[i - 1]);
        sums->at[0] += rest + g->weights[DOWN] * variation;
        sums->at[1] += g->weights[DOWN] * variation - pairing;
    }
}

void variation_grid_sweep(VariationGrid *g) {
    if (g->weights[DOWN] > 0)
        parallel_run(stripes_of(g->shape), 1, columns_piece, g);
    if (g->weights[ACROSS] > 0)
        parallel_run(stripes_of(g->shape), 1, rows_piece, g);
    g->sweeps++;
    Sums sums = parallel_run(g->shape.cols, 1 + STREAMING_GRAIN / g->shape.rows, measure_piece, g);
    g->objective = sums.at[0];
    g->gap = g->weights[ACROSS] > 0 && sums.at[0] > 0 ? greater(sums.at[1], 0) / sums.at[0] : 0;
}

/* They are the running sums of what the prox added along a line. Where the line was solved last, a
 * jump in it tells its multiplier exactly, and rounding does not build up past that. */
void variation_grid_multipliers(const VariationGrid *g, Axis axis, double factor, Strided out) {
    Index m = g->shape.rows, next = axis == DOWN ? 1 : m;
    Index back = axis == DOWN ? out.down : out.across;
    const double *halfway = halfway_of(g), *before = axis == DOWN ? g->y : halfway;
    const double *after = axis == DOWN ? halfway : g->x;
    double most = factor * g->weights[axis];
    for (Index j = 0; j < g->shape.cols - (axis == ACROSS); j++)
        for (Index i = 0; i < m - (axis == DOWN); i++) {
            Index at = i + j * m;
            double *u = out.start + i * out.down + j * out.across;
            double sum =
                ((axis == DOWN ? i : j) ? u[-back] : 0) + factor * (after[at] - before[at]);
            double jump = after == g->x ? after[at + next] - after[at] : 0;
            *u = jump != 0 ? copysign(most, jump) : clamp(sum, -most, most);
        }
}

void variation_grid_start(VariationGrid *g, double factor, Strided across) {
    Index m = g->shape.rows;
    double most = g->weights[ACROSS];
    for (Index j = 0; j < g->shape.cols - 1; j++)
        for (Index i = 0; i < m; i++) {
            double u =
                clamp(factor * across.start[i * across.down + j * across.across], -most, most);
            g->ahead[i + j * m] -= u;
            g->ahead[i + (j + 1) * m] += u;
        }
}
