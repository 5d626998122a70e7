#include "methods/bilinear/descent.h"

#include "base/parallel.h"
#include "linalg/vector.h"

#include <float.h>
#include <math.h>

bool descent_resize(Descent *d, Index components, Arena *arena) {
    const Graph *g = &d->fit.graph;
    components = descent_round_up(g->shape, components);
    Index width = components * shape_parts(g->shape), size = g->nodes * width;
    Index floats = DESCENT_FLOATS * size + width * (1 + (g->parts - 1) * g->far_count);
    double *z = arena_doubles(arena, floats / 2 + (d->is_precise ? size + d->fit.size : 0));
    if (!z)
        return false;
    for (Index i = 0; d->z && i < g->nodes; i++)
        vector_copy(index_min(width, d->width), d->z + i * d->width, z + i * width);
    arena_release(arena, d->z);
    float *singles = (float *)(z + size);
    *d = (Descent){.fit = d->fit,
                   .components = components,
                   .width = width,
                   .z = z,
                   .rounded = singles,
                   .gradient = singles + size,
                   .earlier = singles + 2 * size,
                   .curvature = singles + 3 * size,
                   .direction = singles + 4 * size,
                   .ridge = singles + 5 * size,
                   .spare = singles + 5 * size + width,
                   .is_precise = d->is_precise,
                   .precise = d->is_precise ? z + floats / 2 : NULL};
    for (Index k = 0; k < width; k++)
        d->ridge[k] = 1;
    return true;
}

typedef struct {
    Descent d;
    double factor;
} NodePass;

static Sums over_nodes(const Descent *d, Piece *piece, double factor) {
    return parallel_run(d->fit.graph.nodes, 1 + STREAMING_GRAIN / d->width, piece,
                        &(NodePass){*d, factor});
}

/* Of the Hessian, at the kth number of Z, whose node starts at `at`. */
static inline float diagonal(const Descent *d, Index at, Index k) {
    return d->curvature[k] + d->ridge[k - at] + FLT_MIN;
}

/* Adds `factor` times the ridge's part to the gradient g. The sums are <g, g> and <g, g - earlier>
 * in the preconditioner's norm, and the ridge's term. */
VECTORISED static void compare_piece(const void *context, Index begin, Index end, Sums *sums) {
    const NodePass *p = context;
    const Descent d = p->d;
    float factor = (float)p->factor;
    for (Index at = begin * d.width; at < end * d.width; at += d.width) {
        float square = 0, change = 0, norm = 0;
#pragma omp simd simdlen(GRAPH_LANES) reduction(+ : square, change, norm)
        for (Index k = at; k < at + d.width; k++) {
            float pull = d.ridge[k - at] * d.rounded[k], g = d.gradient[k] + factor * pull;
            float scaled = g / diagonal(&d, at, k);
            d.gradient[k] = g;
            square += scaled * g;
            change += scaled * (g - d.earlier[k]);
            norm += pull * d.rounded[k];
        }
        sums->at[0] += square, sums->at[1] += change, sums->at[2] += norm / 2;
    }
}

/* What is carried over follows Polak and Ribiere. */
static void find_gradient(Descent *d) {
    const SampledFit *fit = &d->fit;
    float *spent = d->earlier;
    d->earlier = d->gradient;
    d->gradient = spent;
    if (d->precise) {
        Index size = fit->graph.nodes * d->width;
        double *sum = d->precise, *y = sum + size;
        sampled_fit_multipliers(fit, 1 / fit->weight, y);
        for (Index k = 0; k < size; k++)
            sum[k] = d->ridge[k % d->width] * d->z[k];
        graph_add_product(&fit->graph, d->width, y, d->z, sum);
        for (Index k = 0; k < size; k++)
            d->gradient[k] = (float)sum[k];
    } else {
        graph_multiply(&fit->graph, d->width, fit->y, d->rounded, d->spare, d->gradient);
    }
    Sums sums = over_nodes(d, compare_piece, !d->precise);
    d->carried = d->square > 0 ? fmax(sums.at[1], 0) / d->square : 0;
    d->square = sums.at[0];
    d->norm = sums.at[2];
    d->slope = sqrt(relative(d->square * sampled_fit_curvature(fit), fit->y_square));
}

void descent_refresh(Descent *d) {
    d->square = 0;
    find_gradient(d);
}

/* The diagonal at node i is ridge + c sum_j |z_j|^2, entry by entry, for the fit's curvature c. */
void descent_precondition(Descent *d) {
    const Graph *g = &d->fit.graph;
    Index parts = shape_parts(g->shape), size = g->nodes * d->width;
    float *squares = d->direction, *weights = d->fit.linear;
    float curvature = (float)sampled_fit_curvature(&d->fit);
    for (Index k = 0; k < size; k++)
        d->rounded[k] = (float)d->z[k];
    for (Index k = 0; k < size; k++)
        squares[k] = d->rounded[k] * d->rounded[k];
    for (Index k = 0; parts == 2 && k < size; k += 2)
        squares[k] = squares[k + 1] += squares[k];
    for (Index k = 0; k < d->fit.size; k++)
        weights[k] = k & (parts - 1) ? 0 : curvature;
    graph_multiply(g, d->width, weights, squares, d->spare, d->curvature);
    descent_refresh(d);
}

void descent_restart(Descent *d) {
    sampled_fit_evaluate(&d->fit, d->width, d->z);
    descent_precondition(d);
}

/* Sets the direction. The sums are the objective's slope along it, and the coefficients of t and
 * t^2 in the ridge's term. */
VECTORISED static void turn_piece(const void *context, Index begin, Index end, Sums *sums) {
    const NodePass *p = context;
    const Descent d = p->d;
    float carried = (float)p->factor;
    for (Index at = begin * d.width; at < end * d.width; at += d.width) {
        float slope = 0, linear = 0, square = 0;
#pragma omp simd simdlen(GRAPH_LANES) reduction(+ : slope, linear, square)
        for (Index k = at; k < at + d.width; k++) {
            float step = carried * d.direction[k] - d.gradient[k] / diagonal(&d, at, k);
            d.direction[k] = step;
            slope += step * d.gradient[k];
            linear += step * d.ridge[k - at] * d.rounded[k];
            square += step * d.ridge[k - at] * step;
        }
        sums->at[0] += slope, sums->at[1] += linear, sums->at[2] += square / 2;
    }
}

VECTORISED static void move_piece(const void *context, Index begin, Index end, Sums *sums) {
    const NodePass p = *(const NodePass *)context;
    (void)sums;
    for (Index k = begin * p.d.width; k < end * p.d.width; k++)
        p.d.rounded[k] = (float)(p.d.z[k] += p.factor * p.d.direction[k]);
}

void descent_step(Descent *d) {
    SampledFit *fit = &d->fit;
    Sums line = over_nodes(d, turn_piece, d->carried);
    if (line.at[0] >= 0) /* uphill, after a line search that was not exact */
        line = over_nodes(d, turn_piece, 0);
    if (!(line.at[0] < 0))
        return;
    graph_sample_line(&fit->graph, d->width, d->rounded, d->direction, fit->linear, fit->square);
    over_nodes(d, move_piece, sampled_fit_search(fit, line.at[0], line.at + 1));
    find_gradient(d);
}
