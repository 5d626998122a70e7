#include "methods/bilinear/components.h"

#include "linalg/vector.h"

#include <math.h>

/* Of the first singular value, or of the fit's unit. A smaller one would be lost to rounding. */
static const double LEAST_SIGMA = 1e-15;
static const double DAMPING = 1e-12; /* of a Gram matrix's diagonal: more than its rounding */
enum { BLOCK_NODES = 512 };

/* Where U and V hold the entry of component k at node i. */
static double *factor_entry(const Factors *f, Index i, Index k) {
    Index m = f->shape.rows, parts = shape_parts(f->shape);
    return i < m ? f->u + (i + k * m) * parts : f->v + (i - m + k * f->shape.cols) * parts;
}

void components_read(Descent *d, const Factors *f) {
    const Graph *g = &d->fit.graph;
    Index parts = shape_parts(g->shape);
    vector_fill(g->nodes * d->width, 0, d->z);
    for (Index k = 0; k < index_min(f->rank, d->components); k++) {
        double root = sqrt(fabs(f->sigma[k]) / d->fit.unit);
        for (Index i = 0; i < g->nodes; i++)
            for (Index part = 0; part < parts; part++)
                d->z[i * d->width + k * parts + part] =
                    factor_entry(f, i, k)[part] *
                    (i < g->shape.rows ? copysign(root, f->sigma[k]) : root);
    }
}

bool components_write(const Descent *d, Index count, Arena *arena, LowRank *x) {
    const Graph *g = &d->fit.graph;
    Arena scratch = arena_create(arena->error);
    Factors raw;
    bool written = factors_create(g->shape, count, &scratch, &raw);
    for (Index i = 0; written && i < g->nodes; i++)
        for (Index k = 0; k < count; k++)
            entry_copy(shape_parts(g->shape), d->z + i * d->width, k, factor_entry(&raw, i, k), 0);
    if (written)
        vector_fill(count, d->fit.unit, raw.sigma);
    written = written && low_rank_decompose(x, &raw, arena);
    arena_free_scratch(&scratch, arena);
    return written;
}

void components_randomise(Descent *d, Index first, double sigma, Random *random) {
    const Graph *g = &d->fit.graph;
    Index parts = shape_parts(g->shape);
    double range = sqrt(24 * sigma / (double)(g->nodes * parts)); /* for |Z_k|^2 = 2 sigma */
    for (Index i = 0; i < g->nodes; i++)
        for (Index k = first * parts; g->has_edge[i] && k < d->width; k++)
            d->z[k + i * d->width] = range * (random_uniform(random) - 0.5);
}

/* A^T (0) or B^T (1), as it lies in z. */
static Matrix side_of(const Descent *d, int side) {
    Shape shape = d->fit.graph.shape;
    return matrix_view(shape_resized(shape, d->components, side ? shape.cols : shape.rows),
                       d->z + (side ? shape.rows * d->width : 0));
}

/* R^T R is about the side's Gram matrix, and R is invertible. R starts zeroed. */
static bool find_triangle(Matrix side, double *r) {
    Shape square = shape_square(side.shape, side.shape.rows);
    blas_gram(PLAIN, side.shape, side.values, r);
    for (Index k = 0; k < shape_doubles(square); k += (square.rows + 1) * shape_parts(square))
        r[k] += DAMPING * (r[k] + LEAST_SIGMA);
    return lapack_hermitian_cholesky(square, r);
}

/* side = T^T side, through room for BLOCK_NODES of its columns. */
static void transform(Matrix side, const double *t, double *room) {
    for (Index first = 0; first < side.shape.cols; first += BLOCK_NODES) {
        Shape block = shape_resized(side.shape, side.shape.rows,
                                    index_min(BLOCK_NODES, side.shape.cols - first));
        double *values = side.values + first * shape_column(block);
        vector_copy(shape_doubles(block), values, room);
        blas_gemm(TRANSPOSED, PLAIN, block, block.rows, 1, t, room, 0, values);
    }
}

/* With R_A R_B^T = P S Q^T, A becomes A R_B^T Q S^-1/2, and B becomes B R_A^T P S^-1/2. That keeps
 * their product, however rough the triangles are. */
static bool align(Descent *d, Workspace *workspace, double *room) {
    Index n = d->components, size = n * d->width;
    Shape square = shape_square(d->fit.graph.shape, n);
    double *r[2] = {room, room + size}, *vectors[2] = {room + 2 * size, room + 3 * size};
    double *product = room + 4 * size, *sigma = room + 5 * size;
    if (!find_triangle(side_of(d, 0), r[0]) || !find_triangle(side_of(d, 1), r[1]))
        return false;
    blas_gemm(PLAIN, TRANSPOSED, square, n, 1, r[0], r[1], 0, product);
    if (!lapack_svd(workspace, square, product, vectors[0], sigma, vectors[1]))
        return false;
    double least = LEAST_SIGMA * fmax(sigma[0], 1);
    for (Index k = 0; k < n; k++)
        sigma[k] = sqrt(fmax(sigma[k], least)) / fmax(sigma[k], least / 100);
    for (int side = 0; side < 2; side++) {
        blas_gemm(TRANSPOSED, PLAIN, square, n, 1, r[!side], vectors[!side], 0, product);
        scale_columns(square, product, sigma, product);
        transform(side_of(d, side), product, sigma + n);
    }
    return true;
}

bool components_align(Descent *d, Workspace *workspace) {
    double *room =
        arena_doubles(workspace->arena, (5 * d->components + 1 + BLOCK_NODES) * d->width);
    bool aligned = room && align(d, workspace, room);
    arena_release(workspace->arena, room);
    return aligned;
}

/* Let s scale one component's share of X. At s = 1, twice the objective has the derivatives
 * <z, gradient> and <z^2, curvature>, and twice the norm's term is |z|^2. */
typedef struct {
    double slope, bend, norm;
} Parabola;

static void find_parabolas(const Descent *d, Parabola *parabolas, double *sums) {
    double *slopes = sums, *bends = slopes + d->width, *norms = bends + d->width;
    for (Index at = 0; at < d->fit.graph.nodes * d->width; at += d->width)
        for (Index k = 0; k < d->width; k++) {
            double z = d->z[at + k];
            slopes[k] += z * d->gradient[at + k];
            bends[k] += z * z * d->curvature[at + k];
            norms[k] += z * z;
        }
    for (Index k = 0, parts = d->width / d->components; k < d->width; k++) {
        Parabola *p = &parabolas[k / parts];
        *p = (Parabola){p->slope + slopes[k], p->bend + bends[k], p->norm + norms[k]};
    }
}

static bool is_active(Parabola p, double margin) {
    return p.bend > 0 && p.bend - p.slope > margin * p.norm;
}

/* An inactive component keeps a share of the objective that the line search can still feel. Where
 * the clamp has corners the parabola holds only nearby, so y may change by a tenth at most. */
static double best_scale(const Descent *d, Parabola p, double margin) {
    static const double LEAST_SCALE = 0.5, FELT = 0.003, TRUSTED = 0.1;
    const SampledFit *fit = &d->fit;
    if (!(p.bend > 0))
        return 1;
    double scale = is_active(p, margin) ? 1 - p.slope / p.bend : FELT * d->square / p.norm;
    double reach =
        TRUSTED * fit->sloped_share * sqrt(fit->y_square / (sampled_fit_curvature(fit) * p.bend));
    return fmax(fit->sloped_share < 1 ? clamp(scale, 1 - reach, 1 + reach) : scale, LEAST_SCALE);
}

/* Component k becomes scales[k] times component order[k]. */
static void rearrange(Descent *d, const Index *order, const double *scales, double *room) {
    Index parts = d->width / d->components;
    for (double *z = d->z; z < d->z + d->fit.graph.nodes * d->width; z += d->width) {
        for (Index k = 0; k < d->width; k++)
            room[k] = z[k];
        for (Index part = 0; part < parts; part++)
            for (Index k = 0; k < d->components; k++)
                z[k * parts + part] = scales[k] * room[order[k] * parts + part];
    }
}

bool components_sort(Descent *d, double margin, bool rescales, Arena *arena, Index *active) {
    Arena scratch = arena_create(arena->error);
    Index count = d->components, *order = ARENA_NEW(&scratch, Index, count), placed = 0;
    Parabola *parabolas = ARENA_NEW(&scratch, Parabola, count);
    double *scales = arena_doubles(&scratch, count), *room = arena_doubles(&scratch, 3 * d->width);
    if (!scratch.exhausted) {
        find_parabolas(d, parabolas, room);
        for (Index k = 0; k < count; k++)
            if (is_active(parabolas[k], margin))
                order[placed++] = k;
        *active = placed;
        for (Index k = 0; k < count; k++)
            if (!is_active(parabolas[k], margin))
                order[placed++] = k;
        for (Index k = 0; k < count; k++)
            scales[k] = rescales ? sqrt(best_scale(d, parabolas[order[k]], margin)) : 1;
        rearrange(d, order, scales, room);
    }
    arena_free_scratch(&scratch, arena);
    return !arena->exhausted;
}
