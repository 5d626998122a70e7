#include "linalg/sampling.h"

#include "base/parallel.h"
#include "base/vectorised.h"
#include "linalg/vector.h"

/* The passes wait for scattered rows of a factor. So those are whole cache lines, are fetched
 * ahead, and come from one band of rows at a time, which stays in the cache. */
enum { LANES = 8, GROUP = 4, AHEAD = 16, PARTS = 2 };
enum { BAND_ROWS = 1024, LEAST_RUN = 100 }; /* a run is the samples of one column in one band */

static bool cut_bands(Sampling *s) {
    Index m = s->shape.rows, n = s->shape.cols;
    s->bands = index_max(1, index_min(m / BAND_ROWS, s->count / (LEAST_RUN * n)));
    s->cuts = ARENA_NEW(s->workspace->arena, Index, (s->bands + 1) * n);
    for (Index j = 0; s->cuts && j < n; j++)
        for (Index band = 0, k = s->starts[j]; band <= s->bands; band++) {
            for (Index first = m * band / s->bands; k < s->starts[j + 1] && s->rows[k] < first;)
                k++;
            s->cuts[j + band * n] = k;
        }
    return s->cuts != NULL;
}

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
    return cut_bands(s);
}

/* A pass is real. Complex values take one for each part: S B = Re(S) B + Im(S) (i B). */
typedef struct {
    const Sampling *sampling;
    Index stride; /* a multiple of LANES */
    Index step;   /* from one value to the next */
    double *by_row, *by_col;
    double *values;
    const Index *first, *last; /* bound each column's run in the band at hand */
} SamplingPass;

static bool begin_pass(Sampling *s, Index width, const double *values, SamplingPass *pass) {
    Index step = shape_parts(s->shape), stride = (width * step + LANES - 1) / LANES * LANES;
    *pass =
        (SamplingPass){s,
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
static void turn_to_imaginary(SamplingPass *pass, double sign, Index rows, double *packed) {
    pass->values++;
    for (Index k = 0; k < rows * pass->stride; k += 2) {
        double real = packed[k];
        packed[k] = -sign * packed[k + 1];
        packed[k + 1] = sign * real;
    }
}

/* The row of the kth sample. That of a later one is fetched meanwhile. */
static inline double *row_of(const SamplingPass *p, Index k) {
    for (Index c = 0; c < p->stride; c += LANES)
        __builtin_prefetch(p->by_row + p->sampling->rows[k + AHEAD] * p->stride + c);
    return p->by_row + p->sampling->rows[k] * p->stride;
}

VECTORISED static void read_piece(const void *context, Index begin, Index end, Sums *sums) {
    typedef double Half __attribute__((vector_size(LANES / 2 * sizeof(double)), may_alias));
    const SamplingPass p = *(const SamplingPass *)context;
    (void)sums;
    for (Index j = begin; j < end; j++)
        for (Index k = p.first[j]; k < p.last[j]; k++) {
            const Half *u = (const Half *)row_of(&p, k);
            const Half *v = (const Half *)(p.by_col + j * p.stride);
            Half sum = {0};
            for (Index h = 0; h < p.stride / (LANES / 2); h += 2)
                sum += u[h] * v[h] + u[h + 1] * v[h + 1];
            p.values[k * p.step] = (sum[0] + sum[2]) + (sum[1] + sum[3]);
        }
}

/* `count` is a constant where this is inlined. Several samples at once spare v its round trips. */
__attribute__((always_inline)) static inline void gather(const SamplingPass *p, Index k, int count,
                                                         double *v) {
    double *u[GROUP], values[GROUP];
    for (int g = 0; g < count; g++) {
        u[g] = row_of(p, k + g);
        values[g] = p->values[(k + g) * p->step];
    }
    for (Index c = 0; c < p->stride; c += LANES)
#pragma omp simd
        for (Index lane = c; lane < c + LANES; lane++) {
            double sum = v[lane];
            for (int g = 0; g < count; g++)
                sum += values[g] * u[g][lane];
            v[lane] = sum;
        }
}

VECTORISED static void gather_piece(const void *context, Index begin, Index end, Sums *sums) {
    const SamplingPass p = *(const SamplingPass *)context;
    (void)sums;
    for (Index j = begin; j < end; j++) {
        Index k = p.first[j];
        for (; k + GROUP <= p.last[j]; k += GROUP)
            gather(&p, k, GROUP, p.by_col + j * p.stride);
        for (; k < p.last[j]; k++)
            gather(&p, k, 1, p.by_col + j * p.stride);
    }
}

/* Each part of the columns adds into a by_row of its own. */
VECTORISED static void scatter_piece(const void *context, Index begin, Index end, Sums *sums) {
    SamplingPass p = *(const SamplingPass *)context;
    Shape shape = p.sampling->shape;
    (void)sums;
    p.by_row += begin * shape.rows * p.stride;
    for (Index j = shape.cols * begin / PARTS; j < shape.cols * end / PARTS; j++)
        for (Index k = p.first[j]; k < p.last[j]; k++) {
            double *u = row_of(&p, k), value = p.values[k * p.step];
            const double *v = p.by_col + j * p.stride;
            for (Index c = 0; c < p.stride; c += LANES)
#pragma omp simd
                for (Index lane = c; lane < c + LANES; lane++)
                    u[lane] += value * v[lane];
        }
}

static void over_bands(SamplingPass pass, Index count, Index grain, Piece *piece) {
    const Sampling *s = pass.sampling;
    for (Index band = 0; band < s->bands; band++) {
        pass.first = s->cuts + band * s->shape.cols;
        pass.last = pass.first + s->shape.cols;
        parallel_run(count, grain, piece, &pass);
    }
}

static void over_columns(const SamplingPass *pass, Piece *piece) {
    enum { PIECE_SAMPLES = 8192 };
    const Sampling *s = pass->sampling;
    over_bands(*pass, s->shape.cols, 1 + PIECE_SAMPLES * s->bands * s->shape.cols / (s->count + 1),
               piece);
}

static void scatter(const SamplingPass *pass) {
    Index size = pass->sampling->shape.rows * pass->stride;
    vector_fill(size, 0, pass->by_row + size);
    over_bands(*pass, PARTS, 1, scatter_piece);
    vector_combine(size, 1, pass->by_row, 1, pass->by_row + size, pass->by_row);
}

bool sampling_read(Sampling *s, const Factors *f, double *values) {
    SamplingPass pass;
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

static void add_product(const SamplingPass *pass, Orientation of_s) {
    if (of_s == PLAIN)
        scatter(pass);
    else
        over_columns(pass, gather_piece);
}

bool sampling_multiply(Sampling *s, const double *values, Orientation of_s, Index width,
                       const double *in, double *out) {
    SamplingPass pass;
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
