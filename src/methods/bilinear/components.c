#include "methods/bilinear/components.h"

#include "linalg/low_rank.h"
#include "linalg/tile.h"
#include "linalg/vector.h"

#include <math.h>

/* Beside the penalty and the first. A smaller singular value would be lost to rounding. */
static const double LEAST_SIGMA = 1e-15;
static const double DEAD_SCALE = 0.5; /* less would keep the others from seeing that it lives */
static const double DAMPING = 1e-5;   /* of a Gram matrix's diagonal: more than its rounding */

void components_read(Descent *d, const Factors *f, double scale) {
    Index m = f->shape.rows, n = f->shape.cols;
    for (Index k = 0; k < index_min(f->rank, d->width); k++) {
        double root = sqrt(scale * fabs(f->sigma[k]));
        for (Index i = 0; i < m + n; i++)
            d->z[k + i * d->width] = (float)(i < m ? copysign(root, f->sigma[k]) * f->u[i + k * m]
                                                   : root * f->v[i - m + k * n]);
    }
}

void components_seed(Descent *d, Index first, Random *random) {
    const Graph *g = d->graph;
    double range = sqrt(12 / (double)g->nodes); /* for a norm of 1 */
    for (Index i = 0; i < g->nodes; i++)
        for (Index k = first; g->starts[i] < g->starts[i + 1] && k < d->width; k++)
            d->z[k + i * d->width] = (float)(range * (random_uniform(random) - 0.5));
}

/* A^T or B^T, in an array like z. */
static Tile side_of(const Descent *d, const float *all, int side) {
    Shape shape = d->graph->shape;
    return tile_columns(tile_of(all, SINGLE, d->width, d->graph->nodes), side ? shape.rows : 0,
                        side ? shape.cols : shape.rows);
}

/* R^T R is about the side's Gram matrix, and R is invertible. */
static bool find_triangle(Tile side, Tile spare, double *r) {
    Index n = side.rows;
    tile_product(1, side, PLAIN, side, TRANSPOSED, 0, spare);
    tile_convert(1, spare, tile_of(r, DOUBLE, n, n));
    for (Index j = 0; j < n; j++) {
        r[j + j * n] += DAMPING * (r[j + j * n] + LEAST_SIGMA);
        vector_fill(n - 1 - j, 0, r + j + 1 + j * n);
    }
    return lapack_cholesky(n, r);
}

/* With R_A R_B^T = P S Q^T, A becomes A R_B^T Q S^-1/2, and B becomes B R_A^T P S^-1/2. That keeps
 * their product, however rough the triangles are. */
static bool align(Descent *d, Workspace *workspace, double *room) {
    Index n = d->width;
    Shape square = {n, n};
    double *r[2] = {room, room + n * n}, *vectors[2] = {room + 2 * n * n, room + 3 * n * n};
    double *product = room + 4 * n * n, *sigma = room + 6 * n * n;
    Tile spare = tile_of(room + 5 * n * n, SINGLE, n, n);
    if (!find_triangle(side_of(d, d->z, 0), spare, r[0]) ||
        !find_triangle(side_of(d, d->z, 1), spare, r[1]))
        return false;
    blas_gemm(PLAIN, TRANSPOSED, square, n, 1, r[0], r[1], 0, product);
    if (!lapack_svd(workspace, square, product, vectors[0], sigma, vectors[1]))
        return false;
    double least = LEAST_SIGMA * fmax(sigma[0], 1);
    for (int side = 0; side < 2; side++) {
        blas_gemm(TRANSPOSED, PLAIN, square, n, 1, r[!side], vectors[!side], 0, product);
        for (Index k = 0; k < n; k++)
            tile_convert(sqrt(fmax(sigma[k], least)) / fmax(sigma[k], least / 100),
                         tile_of(product + k * n, DOUBLE, n, 1), tile_columns(spare, k, 1));
        tile_product(1, spare, TRANSPOSED, side_of(d, d->z, side), PLAIN, 0,
                     side_of(d, d->direction, side));
        tile_convert(1, side_of(d, d->direction, side), side_of(d, d->z, side));
    }
    return true;
}

bool components_align(Descent *d, Workspace *workspace) {
    double *room = arena_doubles(workspace->arena, (6 * d->width + 1) * d->width);
    bool aligned = room && align(d, workspace, room);
    arena_release(workspace->arena, room);
    return aligned;
}

/* Scale one component's share of X. At a scale of 1 the objective has the derivatives
 * <z, gradient> / 2 and <z^2, curvature - 1> / 2, and its penalty is |z|^2 / 2. Returns where each
 * is least, but 0 for the dead; or NULL. */
static double *best_scales(const Descent *d, double margin, Arena *arena) {
    double *slopes = arena_doubles(arena, 3 * d->width);
    if (!slopes)
        return NULL;
    double *bends = slopes + d->width, *norms = bends + d->width;
    for (Index at = 0; at < d->graph->nodes * d->width; at += d->width)
        for (Index k = 0; k < d->width; k++) {
            double z = d->z[at + k];
            slopes[k] += z * d->gradient[at + k];
            bends[k] += z * z * (d->curvature[at + k] - 1);
            norms[k] += z * z;
        }
    for (Index k = 0; k < d->width; k++)
        slopes[k] = bends[k] - slopes[k] > margin * norms[k] ? 1 - slopes[k] / bends[k] : 0;
    return slopes;
}

bool components_rescale(Descent *d, double margin, Arena *arena, Index *alive) {
    double *scales = best_scales(d, margin, arena);
    if (!scales)
        return false;
    *alive = 0;
    for (Index k = 0; k < d->width; k++) {
        *alive += scales[k] > 0;
        scales[k] = sqrt(fmax(scales[k], DEAD_SCALE));
    }
    for (Index at = 0; at < d->graph->nodes * d->width; at += d->width)
        for (Index k = 0; k < d->width; k++)
            d->z[at + k] *= (float)scales[k];
    arena_release(arena, scales);
    return true;
}

typedef struct {
    Workspace *workspace;
    Factors factors; /* not orthogonal */
} Product;

static bool multiply(const Action *action, Orientation of_a, Index width, const double *in,
                     double *out) {
    const Product *p = action->context;
    vector_fill((of_a == PLAIN ? action->shape.rows : action->shape.cols) * width, 0, out);
    return factors_add_product(p->workspace, &p->factors, of_a, width, 1, in, out);
}

/* The span of B holds all the rows of X, so one step from there is exact. */
bool components_write(const Descent *d, double margin, double scale, Subspace *subspace,
                      Factors *factors) {
    Arena *arena = subspace->workspace->arena, scratch = arena_create(arena->error);
    Shape shape = d->graph->shape;
    Index *alive = ARENA_NEW(&scratch, Index, d->width), rank = 0;
    const double *scales = best_scales(d, margin, &scratch);
    for (Index k = 0; alive && scales && k < d->width; k++)
        if (scales[k] > 0)
            alive[rank++] = k;
    Product p = {subspace->workspace};
    Factors *raw = &p.factors;
    bool written = !scratch.exhausted && factors_create(shape, rank, &scratch, raw);
    for (Index i = 0; written && i < d->graph->nodes; i++)
        for (Index k = 0; k < raw->rank; k++)
            *(i < shape.rows ? &raw->u[i + k * shape.rows]
                             : &raw->v[i - shape.rows + k * shape.cols]) =
                d->z[alive[k] + i * d->width];
    if (written)
        vector_fill(raw->rank, scale, raw->sigma);
    written = written && subspace_assign(subspace, raw->rank, raw->v) &&
              workspace_reserve(p.workspace, &subspace->u, 0) &&
              workspace_reserve(p.workspace, &subspace->sigma, 0) &&
              subspace_step(subspace, &(Action){multiply, shape, &p});
    *factors = subspace_factors(subspace, raw->rank);
    arena_free_scratch(&scratch, arena);
    return written;
}
