#include "linalg/sampling.h"

#include "base/parallel.h"
#include "base/vectorised.h"
#include "linalg/lanczos.h"
#include "linalg/vector.h"

#include <math.h>

enum { LANES = 4, MAX_GRAM_ORDER = 3000, GRAM_PANEL = 32, MAX_LANCZOS_STEPS = 5000 };

bool sampling_create(Shape shape, Index count, const Index *positions, Workspace *workspace,
                     Sampling *s) {
    *s = (Sampling){.shape = shape,
                    .count = count,
                    .starts = ARENA_NEW(workspace->arena, Index, shape.cols + 1),
                    .rows = ARENA_NEW(workspace->arena, int32_t, count),
                    .workspace = workspace};
    if (!s->starts || !s->rows)
        return false;
    for (Index j = 0, k = 0; j < shape.cols; j++) {
        for (; k < count && positions[k] < (j + 1) * shape.rows; k++)
            s->rows[k] = (int32_t)(positions[k] - j * shape.rows);
        s->starts[j + 1] = k;
    }
    return true;
}

typedef struct {
    const Sampling *sampling;
    Index stride; /* a multiple of LANES */
    double *by_row, *by_col;
    double *values;
    Index bands; /* of rows, for scatter_piece */
} Pass;

static bool begin_pass(Sampling *s, Index width, const double *values, Pass *pass) {
    Index stride = (width + LANES - 1) / LANES * LANES;
    *pass = (Pass){s,
                   stride,
                   workspace_reserve(s->workspace, &s->by_row, s->shape.rows * stride),
                   workspace_reserve(s->workspace, &s->by_col, s->shape.cols * stride),
                   (double *)values,
                   parallel_threads()};
    return pass->by_row && pass->by_col;
}

/* packed = (A diag(gains))^T, padded with zeros to `stride` rows; gains may be NULL. */
static void pack(Shape shape, const double *a, const double *gains, Index stride, double *packed) {
    for (Index i = 0; i < shape.rows; i++)
        for (Index j = 0; j < stride; j++)
            packed[j + i * stride] =
                j < shape.cols ? a[i + j * shape.rows] * (gains ? gains[j] : 1) : 0;
}

static void unpack(Shape shape, const double *packed, Index stride, double *a) {
    for (Index i = 0; i < shape.rows; i++)
        for (Index j = 0; j < shape.cols; j++)
            a[i + j * shape.rows] = packed[j + i * stride];
}

static inline void add_multiple(Index stride, double factor, const double *restrict from,
                                double *restrict to) {
    for (Index c = 0; c < stride; c += LANES)
#pragma omp simd
        for (Index lane = c; lane < c + LANES; lane++)
            to[lane] += factor * from[lane];
}

VECTORISED static void read_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Pass p = *(const Pass *)context;
    (void)sums;
    for (Index j = begin; j < end; j++)
        for (Index k = p.sampling->starts[j]; k < p.sampling->starts[j + 1]; k++) {
            const double *u = p.by_row + p.sampling->rows[k] * p.stride;
            const double *v = p.by_col + j * p.stride;
            double partial[LANES] = {0};
            for (Index c = 0; c < p.stride; c += LANES)
#pragma omp simd
                for (Index lane = 0; lane < LANES; lane++)
                    partial[lane] += u[c + lane] * v[c + lane];
            p.values[k] = (partial[0] + partial[2]) + (partial[1] + partial[3]);
        }
}

VECTORISED static void gather_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Pass p = *(const Pass *)context;
    (void)sums;
    for (Index j = begin; j < end; j++)
        for (Index k = p.sampling->starts[j]; k < p.sampling->starts[j + 1]; k++)
            add_multiple(p.stride, p.values[k], p.by_row + p.sampling->rows[k] * p.stride,
                         p.by_col + j * p.stride);
}

/* The first entry of column j in or below `row`. */
static Index seek(const Sampling *s, Index j, Index row) {
    Index low = s->starts[j], high = s->starts[j + 1];
    while (low < high) {
        Index middle = (low + high) / 2;
        if (s->rows[middle] < row)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Each thread takes a band of rows, so that no two write to one place. */
VECTORISED static void scatter_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Pass p = *(const Pass *)context;
    const Sampling *s = p.sampling;
    (void)sums;
    Index first = s->shape.rows * begin / p.bands, last = s->shape.rows * end / p.bands;
    for (Index j = 0; j < s->shape.cols; j++)
        for (Index k = seek(s, j, first), stop = seek(s, j, last); k < stop; k++)
            add_multiple(p.stride, p.values[k], p.by_col + j * p.stride,
                         p.by_row + s->rows[k] * p.stride);
}

static void over_columns(const Pass *pass, Piece *piece) {
    const Sampling *s = pass->sampling;
    parallel_run(s->shape.cols, 1 + 8192 * s->shape.cols / (s->count + 1), piece, pass);
}

bool sampling_read(Sampling *s, const Factors *f, double *values) {
    Pass pass;
    if (!begin_pass(s, f->rank, values, &pass))
        return false;
    pack((Shape){s->shape.rows, f->rank}, f->u, f->sigma, pass.stride, pass.by_row);
    pack((Shape){s->shape.cols, f->rank}, f->v, NULL, pass.stride, pass.by_col);
    over_columns(&pass, read_piece);
    return true;
}

bool sampling_multiply(Sampling *s, const double *values, Orientation of_s, Index width,
                       const double *in, double *out) {
    Pass pass;
    if (!begin_pass(s, width, values, &pass))
        return false;
    Shape tall = {s->shape.rows, width}, flat = {s->shape.cols, width};
    double *from = of_s == PLAIN ? pass.by_col : pass.by_row;
    double *to = of_s == PLAIN ? pass.by_row : pass.by_col;
    pack(of_s == PLAIN ? flat : tall, in, NULL, pass.stride, from);
    vector_fill((of_s == PLAIN ? tall : flat).rows * pass.stride, 0, to);
    if (of_s == PLAIN)
        parallel_run(pass.bands, 1, scatter_piece, &pass);
    else
        over_columns(&pass, gather_piece);
    unpack(of_s == PLAIN ? tall : flat, to, pass.stride, out);
    return true;
}

bool sampling_fits_gram(Shape shape) {
    return shape_short_side(shape) <= MAX_GRAM_ORDER;
}

/* The Gram matrix of the shorter side, as products with panels of the identity. */
static double bound_by_gram(Sampling *s, const double *values, SpectralHint hint) {
    Index n = shape_short_side(s->shape), longer = index_max(s->shape.rows, s->shape.cols);
    Orientation there = n == s->shape.cols ? PLAIN : TRANSPOSED;
    Orientation back = there == PLAIN ? TRANSPOSED : PLAIN;
    double *gram =
        workspace_reserve(s->workspace, &s->workspace->copy, n * n + longer * GRAM_PANEL);
    if (!gram)
        return NAN;
    for (Index first = 0; first < n; first += GRAM_PANEL) {
        Index width = index_min(GRAM_PANEL, n - first);
        double *panel = gram + first * n, *image = gram + n * n;
        vector_fill(n * width, 0, panel);
        for (Index j = 0; j < width; j++)
            panel[first + j + j * n] = 1;
        if (!sampling_multiply(s, values, there, width, panel, image) ||
            !sampling_multiply(s, values, back, width, image, panel))
            return NAN;
    }
    return spectral_bound_of_gram(s->workspace, n, gram, hint);
}

typedef struct {
    const Sampling *sampling;
    const double *values;
} Sampled;

/* out = S S^T in, in one sweep: each column is used twice while it is in the cache. */
static void apply_gram(void *context, const double *in, double *out) {
    const Sampling *s = ((Sampled *)context)->sampling;
    const double *values = ((Sampled *)context)->values;
    vector_fill(s->shape.rows, 0, out);
    for (Index j = 0; j < s->shape.cols; j++) {
        double product = 0;
#pragma omp simd reduction(+ : product)
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++)
            product += values[k] * in[s->rows[k]];
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++)
            out[s->rows[k]] += values[k] * product;
    }
}

double sampling_spectral_bound(Sampling *s, const double *values, SpectralHint hint, double enough,
                               Random *random) {
    if (sampling_fits_gram(s->shape))
        return bound_by_gram(s, values, hint);
    SymmetricAction gram = {s->shape.rows, apply_gram, &(Sampled){s, values}};
    LanczosGoal goal = {.max_steps = MAX_LANCZOS_STEPS,
                        .risk = 1e-12,
                        .width = 2 * hint.slack,
                        .excess_share = 0.2,
                        .enough = enough * enough};
    Bracket bracket;
    return lanczos_bracket(&gram, goal, random, s->workspace->arena, &bracket) ? sqrt(bracket.upper)
                                                                               : NAN;
}
