/* Entry (a, b) of every sample makes one signal, and so does every p-th entry of a column that has
 * blocks of p. Each formula below is a sum of convolutions of those signals. */
#include "linalg/hankel.h"

#include "base/parallel.h"
#include "base/vectorised.h"
#include "linalg/fft.h"
#include "linalg/vector.h"

#include <math.h>
#include <string.h>

enum { MAX_LANES = 2 };

/* One thread's work space. */
typedef struct {
    double *signal;
    double *inputs; /* a spectrum for each row and each column of a block */
    double *sums;   /* a spectrum for each entry of a block */
} HankelLane;

struct Hankel {
    HankelLayout layout;
    PaddedFft fft;
    double *spectra; /* of the sequence, for each entry of a block */
    int lane_count;
    HankelLane lanes[MAX_LANES];
};

double hankel_norm(HankelLayout layout, const double *x) {
    Index size = shape_doubles(layout.block);
    double squares = 0;
    for (Index k = 0; k < layout.length; k++)
        for (Index i = k * size; i < (k + 1) * size; i++)
            squares += (double)hankel_count(layout, k) * x[i] * x[i];
    return sqrt(squares);
}

VECTORISED static void add_or_copy(Index count, const double *from, bool adds, double *to) {
#pragma omp simd
    for (Index i = 0; i < count; i++)
        to[i] = from[i] + (adds ? to[i] : 0);
}

void hankel_form(HankelLayout layout, const double *x, double beta, double *out) {
    Shape shape = hankel_shape(layout);
    Index height = shape_column(shape), piece = shape_column(layout.block);
    Index run = layout.block.cols == 1 ? height : piece; /* what lies together in x */
    for (Index j = 0; j < shape.cols; j++)
        for (Index i = 0; i < height; i += run)
            add_or_copy(run, x + j * piece + i * layout.block.cols, beta != 0,
                        out + j * height + i);
}

Hankel *hankel_create(HankelLayout layout, Arena *arena) {
    Hankel *h = ARENA_NEW(arena, Hankel, 1);
    if (!h || !padded_fft_create(shape_resized(layout.block, layout.length, 1), arena, &h->fft))
        return NULL;
    Index size = h->fft.spectrum_doubles, entries = shape_size(layout.block);
    h->layout = layout;
    h->spectra = arena_doubles(arena, entries * size);
    h->lane_count = (int)index_min(parallel_lanes(8 * entries * size), MAX_LANES);
    for (int k = 0; k < h->lane_count; k++)
        h->lanes[k] =
            (HankelLane){arena_doubles(arena, size),
                         arena_doubles(arena, (layout.block.rows + layout.block.cols) * size),
                         arena_doubles(arena, entries * size)};
    return arena->exhausted ? NULL : h;
}

/* A signal within an array: `count` entries that lie `stride` entries apart. */
typedef struct {
    Index count, stride;
    bool conjugated;
} Signal;

VECTORISED static void copy_signal(Index parts, Signal s, double scale, const double *from,
                                   Index from_stride, double *to, Index to_stride) {
    if (parts == 1 && s.stride == 1)
        for (Index k = 0; k < s.count; k++)
            to[k] = scale * from[k];
    else
        for (Index part = 0; part < parts; part++) {
            double factor = part == 1 && s.conjugated ? -scale : scale;
            for (Index k = 0; k < s.count; k++)
                to[k * to_stride * parts + part] = factor * from[k * from_stride * parts + part];
        }
}

static void transform(const Hankel *h, const HankelLane *lane, Signal s, double scale,
                      const double *from, double *spectrum) {
    Index parts = shape_parts(h->layout.block);
    copy_signal(parts, s, scale, from, s.stride, lane->signal, 1);
    memset(lane->signal + s.count * parts, 0,
           (size_t)((h->fft.length - s.count) * parts) * sizeof(double));
    padded_fft_forward(&h->fft, lane->signal, spectrum);
}

static void transform_back(const Hankel *h, const HankelLane *lane, Signal s, double *spectrum,
                           double *to) {
    padded_fft_inverse(&h->fft, spectrum, lane->signal);
    copy_signal(shape_parts(h->layout.block), s, 1 / (double)h->fft.length, lane->signal, 1, to,
                s.stride);
}

/* Each of the interleaved signals. */
static void transform_all(const Hankel *h, const HankelLane *lane, Signal s, double scale,
                          const double *from, double *spectra) {
    for (Index i = 0; i < s.stride; i++)
        transform(h, lane, s, scale, from + i * shape_parts(h->layout.block),
                  spectra + i * h->fft.spectrum_doubles);
}

/* sum = a b, with b conjugated if `sign` is -1, plus sum if it `adds`. */
VECTORISED static void multiply_spectra(Index doubles, const double *restrict a, double sign,
                                        const double *restrict b, bool adds, double *restrict sum) {
    if (!adds)
        memset(sum, 0, (size_t)doubles * sizeof *sum);
    for (Index k = 0; k < doubles; k += 2) {
        sum[k] += a[k] * b[k] - a[k + 1] * sign * b[k + 1];
        sum[k + 1] += a[k + 1] * b[k] + a[k] * sign * b[k + 1];
    }
}

void hankel_assign(Hankel *h, const double *x) {
    transform_all(h, h->lanes, (Signal){h->layout.length, shape_size(h->layout.block)}, 1, x,
                  h->spectra);
}

/* A column as long as the matrix is high, and one as long as it is wide. */
static Signal left_signal(HankelLayout layout, bool conjugated) {
    return (Signal){layout.rows, layout.block.rows, conjugated};
}

static Signal right_signal(HankelLayout layout, bool conjugated) {
    return (Signal){layout.length - layout.rows + 1, layout.block.cols, conjugated};
}

typedef struct {
    const Hankel *hankel;
    Orientation orientation;
    Index width;
    const double *in, *weights, *other;
    double *out;
} ColumnJob;

/* With X the spectrum of x and F the FFT, H v = F^-1 (X conj(F conj v)) and
 * H^T u = conj F^-1 (X conj(F u)). */
static void multiply_columns(void *context, int k) {
    const ColumnJob *job = context;
    const Hankel *h = job->hankel;
    const HankelLane *lane = &h->lanes[k];
    bool plain = job->orientation == PLAIN;
    Signal left = left_signal(h->layout, false), right = right_signal(h->layout, true);
    Signal in = plain ? right : left, out = plain ? left : right;
    Index size = h->fft.spectrum_doubles, parts = shape_parts(h->layout.block);
    for (Index j = k; j < job->width; j += h->lane_count) {
        transform_all(h, lane, in, 1, job->in + j * in.count * in.stride * parts, lane->inputs);
        for (Index a = 0; a < out.stride; a++) {
            for (Index b = 0; b < in.stride; b++) {
                Index entry = plain ? a + b * left.stride : b + a * left.stride;
                multiply_spectra(size, h->spectra + entry * size, -1, lane->inputs + b * size,
                                 b > 0, lane->sums);
            }
            transform_back(h, lane, out, lane->sums,
                           job->out + (j * out.count * out.stride + a) * parts);
        }
    }
}

static bool multiply(const Action *action, Orientation of_a, Index width, const double *in,
                     double *out) {
    const Hankel *h = action->context;
    ColumnJob job = {h, of_a, width, in, .out = out};
    parallel_each(h->lane_count, multiply_columns, &job);
    return true;
}

Action hankel_action(const Hankel *h) {
    return (Action){multiply, hankel_shape(h->layout), h};
}

/* The antidiagonal sums of p q^T are the convolution of p with conj q. */
static void convolve_columns(void *context, int k) {
    const ColumnJob *job = context;
    const Hankel *h = job->hankel;
    const HankelLane *lane = &h->lanes[k];
    Shape shape = hankel_shape(h->layout), block = h->layout.block;
    Index size = h->fft.spectrum_doubles;
    double *of_p = lane->inputs, *of_q = of_p + block.rows * size;
    memset(lane->sums, 0, (size_t)(shape_size(block) * size) * sizeof(double));
    for (Index j = k; j < job->width; j += h->lane_count) {
        transform_all(h, lane, left_signal(h->layout, false), job->weights ? job->weights[j] : 1,
                      job->in + j * shape_column(shape), of_p);
        transform_all(h, lane, right_signal(h->layout, true), 1,
                      job->other + j * shape.cols * shape_parts(shape), of_q);
        for (Index entry = 0; entry < shape_size(block); entry++)
            multiply_spectra(size, of_p + entry % block.rows * size, 1,
                             of_q + entry / block.rows * size, true, lane->sums + entry * size);
    }
}

void hankel_average(const Hankel *h, Index width, const double *p, const double *weights,
                    const double *q, double *x) {
    HankelLayout layout = h->layout;
    Index size = h->fft.spectrum_doubles, entries = shape_size(layout.block);
    ColumnJob job = {h, PLAIN, width, p, weights, q};
    parallel_each(h->lane_count, convolve_columns, &job);
    double *sums = h->lanes->sums;
    for (int k = 1; k < h->lane_count; k++)
        vector_combine(entries * size, 1, sums, 1, h->lanes[k].sums, sums);
    for (Index entry = 0; entry < entries; entry++)
        transform_back(h, h->lanes, (Signal){layout.length, entries}, sums + entry * size,
                       x + entry * shape_parts(layout.block));
    Index doubles = shape_doubles(layout.block);
    for (Index k = 0; k < layout.length; k++)
        for (Index i = k * doubles; i < (k + 1) * doubles; i++)
            x[i] /= (double)hankel_count(layout, k);
}
