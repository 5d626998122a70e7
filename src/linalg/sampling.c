#include "linalg/sampling.h"

#include "base/parallel.h"
#include "base/vectorised.h"
#include "linalg/lanczos.h"
#include "linalg/sparse.h"
#include "linalg/vector.h"

#include <math.h>

/* The passes wait for scattered rows of a factor. So those are whole cache lines, fetched ahead. */
enum { LANES = SAMPLING_LANES, AHEAD = 16, PARTS = 2 };
enum { MAX_GRAM_ORDER = 3000, GRAM_PANEL = 32, MAX_LANCZOS_STEPS = 5000 };

bool sampling_create(Shape shape, Index count, const Index *positions, Workspace *workspace,
                     Sampling *s) {
    *s = (Sampling){.shape = shape,
                    .count = count,
                    .starts = ARENA_NEW(workspace->arena, Index, shape.cols + 1),
                    .rows = ARENA_NEW(workspace->arena, int32_t, count + AHEAD),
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

/* A pass is real. Complex values take one for each part: S B = Re(S) B + Im(S) (i B). */
typedef struct {
    const Sampling *sampling;
    Index stride; /* a multiple of LANES */
    Index step;   /* from one value to the next */
    double *by_row, *by_col;
    double *values;
} Pass;

static bool begin_pass(Sampling *s, Index width, const double *values, Pass *pass) {
    Index step = shape_parts(s->shape), stride = (width * step + LANES - 1) / LANES * LANES;
    *pass = (Pass){s,
                   stride,
                   step,
                   workspace_reserve(s->workspace, &s->by_row, PARTS * s->shape.rows * stride),
                   workspace_reserve(s->workspace, &s->by_col, s->shape.cols * stride),
                   (double *)values};
    return pass->by_row && pass->by_col;
}

/* The rows of A diag(gains), each padded with zeros to `stride` doubles; gains may be NULL. */
static void pack(Shape shape, const double *a, const double *gains, Index stride, double *packed) {
    Index parts = shape_parts(shape), height = shape_column(shape);
    for (Index i = 0; i < shape.rows; i++, a += parts, packed += stride) {
        for (Index part = 0; part < parts; part++)
            for (Index j = 0; j < shape.cols; j++)
                packed[j * parts + part] = a[part + j * height] * (gains ? gains[j] : 1);
        for (Index j = shape.cols * parts; j < stride; j++)
            packed[j] = 0;
    }
}

static void unpack(Shape shape, const double *packed, Index stride, double *a) {
    Index parts = shape_parts(shape), height = shape_column(shape);
    for (Index i = 0; i < shape.rows; i++, a += parts, packed += stride)
        for (Index part = 0; part < parts; part++)
            for (Index j = 0; j < shape.cols; j++)
                a[part + j * height] = packed[j * parts + part];
}

/* Moves the pass on to the values' imaginary parts, and multiplies packed rows by sign x i. */
static void turn_to_imaginary(Pass *pass, double sign, Index rows, double *packed) {
    pass->values++;
    for (Index k = 0; k < rows * pass->stride; k += 2) {
        double real = packed[k];
        packed[k] = -sign * packed[k + 1];
        packed[k + 1] = sign * real;
    }
}

static inline double *row_of(const Pass *p, Index entry) {
    return p->by_row + p->sampling->rows[entry] * p->stride;
}

VECTORISED static void read_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Pass p = *(const Pass *)context;
    (void)sums;
    for (Index j = begin; j < end; j++)
        for (Index k = p.sampling->starts[j]; k < p.sampling->starts[j + 1]; k++) {
            const double *u = row_of(&p, k), *v = p.by_col + j * p.stride;
            const double *coming = row_of(&p, k + AHEAD);
            double half[LANES / 2] = {0};
            for (Index c = 0; c < p.stride; c += LANES) {
                __builtin_prefetch(coming + c);
#pragma omp simd
                for (Index lane = 0; lane < LANES / 2; lane++)
                    half[lane] += u[c + lane] * v[c + lane] +
                                  u[c + lane + LANES / 2] * v[c + lane + LANES / 2];
            }
            p.values[k * p.step] = (half[0] + half[2]) + (half[1] + half[3]);
        }
}

/* to += factor from; one of them is the row of an entry, and `coming` that of a later one. */
static inline void add_multiple(Index stride, double factor, const double *restrict from,
                                double *restrict to, const double *coming) {
    for (Index c = 0; c < stride; c += LANES) {
        __builtin_prefetch(coming + c);
#pragma omp simd
        for (Index lane = 0; lane < LANES; lane++)
            to[c + lane] += factor * from[c + lane];
    }
}

VECTORISED static void gather_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Pass p = *(const Pass *)context;
    (void)sums;
    for (Index j = begin; j < end; j++)
        for (Index k = p.sampling->starts[j]; k < p.sampling->starts[j + 1]; k++)
            add_multiple(p.stride, p.values[k * p.step], row_of(&p, k), p.by_col + j * p.stride,
                         row_of(&p, k + AHEAD));
}

/* Each part of the columns adds into a by_row of its own. */
VECTORISED static void scatter_piece(const void *context, Index begin, Index end, Sums *sums) {
    Pass p = *(const Pass *)context;
    const Sampling *s = p.sampling;
    (void)sums;
    p.by_row += begin * s->shape.rows * p.stride;
    for (Index j = s->shape.cols * begin / PARTS; j < s->shape.cols * end / PARTS; j++)
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++)
            add_multiple(p.stride, p.values[k * p.step], p.by_col + j * p.stride, row_of(&p, k),
                         row_of(&p, k + AHEAD));
}

/* out += the sum of what the parts add into their stretches of `size` entries, from `out` on. */
static void over_parts(Piece *piece, const void *context, Index size, double *out) {
    vector_fill((PARTS - 1) * size, 0, out + size);
    parallel_run(PARTS, 1, piece, context);
    for (Index part = 1; part < PARTS; part++)
        vector_combine(size, 1, out, 1, out + part * size, out);
}

static void over_columns(const Pass *pass, Piece *piece) {
    const Sampling *s = pass->sampling;
    parallel_run(s->shape.cols, 1 + 8192 * s->shape.cols / (s->count + 1), piece, pass);
}

bool sampling_read(Sampling *s, const Factors *f, double *values) {
    Pass pass;
    if (!begin_pass(s, f->rank, values, &pass))
        return false;
    pack(factors_left(f), f->u, f->sigma, pass.stride, pass.by_row);
    pack(factors_right(f), f->v, NULL, pass.stride, pass.by_col);
    over_columns(&pass, read_piece);
    if (s->shape.is_complex) {
        turn_to_imaginary(&pass, 1, s->shape.cols, pass.by_col);
        over_columns(&pass, read_piece);
    }
    return true;
}

static void add_product(const Pass *pass, Orientation of_s) {
    if (of_s == PLAIN)
        over_parts(scatter_piece, pass, pass->sampling->shape.rows * pass->stride, pass->by_row);
    else
        over_columns(pass, gather_piece);
}

bool sampling_multiply(Sampling *s, const double *values, Orientation of_s, Index width,
                       const double *in, double *out) {
    Pass pass;
    if (!begin_pass(s, width, values, &pass))
        return false;
    Shape tall = shape_resized(s->shape, s->shape.rows, width);
    Shape flat = shape_resized(s->shape, s->shape.cols, width);
    Shape of_in = of_s == PLAIN ? flat : tall, of_out = of_s == PLAIN ? tall : flat;
    double *from = of_s == PLAIN ? pass.by_col : pass.by_row;
    double *to = of_s == PLAIN ? pass.by_row : pass.by_col;
    pack(of_in, in, NULL, pass.stride, from);
    vector_fill(of_out.rows * pass.stride, 0, to);
    add_product(&pass, of_s);
    if (s->shape.is_complex) {
        turn_to_imaginary(&pass, of_s == PLAIN ? 1 : -1, of_in.rows, from);
        add_product(&pass, of_s);
    }
    unpack(of_out, to, pass.stride, out);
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
    Index parts = shape_parts(s->shape);
    double *gram =
        workspace_reserve(s->workspace, &s->workspace->copy, (n * n + longer * GRAM_PANEL) * parts);
    if (!gram)
        return NAN;
    for (Index first = 0; first < n; first += GRAM_PANEL) {
        Index width = index_min(GRAM_PANEL, n - first);
        double *panel = gram + first * n * parts, *image = gram + n * n * parts;
        vector_fill(n * width * parts, 0, panel);
        for (Index j = 0; j < width; j++)
            panel[(first + j + j * n) * parts] = 1;
        if (!sampling_multiply(s, values, there, width, panel, image) ||
            !sampling_multiply(s, values, back, width, image, panel))
            return NAN;
    }
    return spectral_bound_of_gram(s->workspace, shape_square(s->shape, n), gram, hint);
}

typedef struct {
    const Sampling *sampling;
    const double *values, *in;
    double *sums;
} Sweep;

/* Each column is used twice while it is in the cache. */
static void gram_piece(const void *context, Index begin, Index end, Sums *sums) {
    const Sweep w = *(const Sweep *)context;
    const Sampling *s = w.sampling;
    double *out = w.sums + begin * s->shape.rows;
    (void)sums;
    for (Index j = s->shape.cols * begin / PARTS; j < s->shape.cols * end / PARTS; j++) {
        double product = 0;
#pragma omp simd reduction(+ : product)
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++)
            product += w.values[k] * w.in[s->rows[k]];
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++)
            out[s->rows[k]] += w.values[k] * product;
    }
}

/* out = S S^T in */
static void apply_gram(void *context, const double *in, double *out) {
    Sweep *sweep = context;
    sweep->in = in;
    vector_fill(sweep->sampling->shape.rows, 0, sweep->sums);
    over_parts(gram_piece, sweep, sweep->sampling->shape.rows, sweep->sums);
    vector_copy(sweep->sampling->shape.rows, sweep->sums, out);
}

static void apply_complex_gram(void *context, const double *in, double *out) {
    const Sweep *sweep = context;
    const Sampling *s = sweep->sampling;
    Sparse sparse = {s->shape, s->starts, s->rows, sweep->values};
    vector_fill(2 * s->shape.cols, 0, sweep->sums);
    sparse_add_left_product(&sparse, TRANSPOSED, 1, in, sweep->sums);
    vector_fill(2 * s->shape.rows, 0, out);
    sparse_add_left_product(&sparse, PLAIN, 1, sweep->sums, out);
}

double sampling_spectral_bound(Sampling *s, const double *values, SpectralHint hint, double enough,
                               Random *random) {
    if (sampling_fits_gram(s->shape))
        return bound_by_gram(s, values, hint);
    bool is_complex = s->shape.is_complex;
    Index sums = is_complex ? 2 * s->shape.cols : PARTS * s->shape.rows;
    Sweep sweep = {s, values, NULL, workspace_reserve(s->workspace, &s->by_row, sums)};
    SymmetricAction gram = {shape_column(s->shape), is_complex ? apply_complex_gram : apply_gram,
                            &sweep};
    LanczosGoal goal = {.max_steps = MAX_LANCZOS_STEPS,
                        .risk = 1e-12,
                        .width = 2 * hint.slack,
                        .excess_share = 0.2,
                        .enough = enough * enough};
    Bracket bracket;
    bool found = sweep.sums && lanczos_bracket(&gram, goal, random, s->workspace->arena, &bracket);
    return found ? sqrt(bracket.upper) : NAN;
}
