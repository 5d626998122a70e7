#include "methods/bilinear/descent.h"

#include "base/parallel.h"
#include "base/vectorised.h"

#include <math.h>
#include <string.h>

static Index size_of(const Descent *d) {
    return d->graph->nodes * d->width;
}

bool descent_resize(Descent *d, Index width, Arena *arena) {
    Index size = d->graph->nodes * width;
    float *z = ARENA_NEW(arena, float, DESCENT_ARRAYS *size);
    if (!z)
        return false;
    for (Index i = 0; d->z && i < d->graph->nodes; i++)
        memcpy(z + i * width, d->z + i * d->width, (size_t)index_min(width, d->width) * sizeof *z);
    arena_release(arena, d->z);
    *d = (Descent){d->graph, width, z, z + size, z + 2 * size, z + 3 * size, z + 4 * size};
    return true;
}

VECTORISED static void compare_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Descent d = *(const Descent *)context;
    double square = 0, change = 0, norm = 0;
#pragma omp simd reduction(+ : square, change, norm)
    for (Index k = begin; k < end; k++) {
        float scaled = d.gradient[k] / d.curvature[k];
        square += scaled * d.gradient[k];
        change += scaled * (d.gradient[k] - d.earlier[k]);
        norm += d.z[k] * d.z[k];
    }
    *sums = (Sums){{square, change, norm}};
}

/* What is carried over follows Polak and Ribiere. */
static void find_gradient(Descent *d) {
    float *spent = d->earlier;
    d->earlier = d->gradient;
    d->gradient = spent;
    double errors = graph_gradient(d->graph, d->width, d->z, d->gradient);
    Sums sums = parallel_run(size_of(d), STREAMING_GRAIN, compare_piece, d);
    d->carried = d->square > 0 ? fmax(sums.at[1], 0) / d->square : 0;
    d->square = sums.at[0];
    d->objective = (errors + sums.at[2]) / 2;
    d->slope = d->square == 0 ? 0 : sqrt(d->square / errors);
}

void descent_restart(Descent *d) {
    graph_curvature(d->graph, d->width, d->z, d->curvature);
    d->square = 0;
    find_gradient(d);
}

/* The sums are the coefficient of t along the direction, and the norm's share in that of t^2. */
VECTORISED static void turn_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Descent d = *(const Descent *)context;
    double slope = 0, square = 0;
#pragma omp simd reduction(+ : slope, square)
    for (Index k = begin; k < end; k++) {
        float step = (float)d.carried * d.direction[k] - d.gradient[k] / d.curvature[k];
        d.direction[k] = step;
        slope += step * d.gradient[k];
        square += step * step;
    }
    *sums = (Sums){{0, slope, square / 2}};
}

static bool falls_at(const double quartic[5], double t) {
    return quartic[1] + t * (2 * quartic[2] + t * (3 * quartic[3] + t * 4 * quartic[4])) < 0;
}

static double first_minimum(const double quartic[5]) {
    enum { BISECTIONS = 40 };
    double low = 0, high = 0x1p-20;
    while (isfinite(high) && falls_at(quartic, high))
        high *= 2;
    for (int k = 0; k < BISECTIONS; k++)
        *(falls_at(quartic, (low + high) / 2) ? &low : &high) = (low + high) / 2;
    return low;
}

typedef struct {
    const Descent *descent;
    float length;
} Move;

VECTORISED static void move_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Move move = *(const Move *)context;
    const Descent d = *move.descent;
    (void)sums;
    for (Index k = begin; k < end; k++)
        d.z[k] += move.length * d.direction[k];
}

void descent_step(Descent *d) {
    Sums quartic = parallel_run(size_of(d), STREAMING_GRAIN, turn_piece, d);
    graph_add_quartic(d->graph, d->width, d->z, d->direction, quartic.at);
    Move move = {d, (float)first_minimum(quartic.at)};
    parallel_run(size_of(d), STREAMING_GRAIN, move_piece, &move);
    find_gradient(d);
}
