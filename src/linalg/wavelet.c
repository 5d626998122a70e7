/* In polyphase form: analysis filters a line's even and odd samples into its smooth half and its
 * detail, and synthesis does the reverse. Both take two streams to two, by one loop. */
#include "linalg/wavelet.h"

#include "base/parallel.h"
#include "base/vectorised.h"

#include <string.h>

enum {
    BLOCK = 16, /* doubles of a stream that are filtered at a time, in registers */
    STRIP = 32, /* doubles of a column that go across a picture together */
};

/* at[m][to][from]: the weight of item k + m of one stream in item k of another. */
typedef struct {
    double at[MAX_MOMENTS][2][2];
} Polyphase;

typedef struct {
    double *in[2], *out[2];
} WaveletLane;

struct Wavelet {
    Shape shape;
    int moments, levels;
    Polyphase analysis, synthesis;
    WaveletLane lanes[MOST_LANES];
};

/* Item k is the `width` doubles from x[k x pitch] on. */
typedef struct {
    double *x;
    Index length, width, pitch;
} Line;

/* Item j is item (first + j step) mod length of a line. */
typedef struct {
    Line line;
    Index first, step;
} Stream;

static int count_lanes(Shape shape) {
    return shape_short_side(shape) > 1 ? parallel_lanes(shape_doubles(shape)) : 1;
}

Wavelet *wavelet_create(Shape shape, int moments, int levels, Arena *arena) {
    Wavelet *w = ARENA_NEW(arena, Wavelet, 1);
    if (!w)
        return NULL;
    *w = (Wavelet){shape, moments, levels};
    double taps[2 * MAX_MOMENTS];
    daubechies_filter(moments, taps);
    for (int k = 0; k < 2 * moments; k++) {
        double pair[2] = {taps[k], (k % 2 ? -1 : 1) * taps[2 * moments - 1 - k]};
        for (int band = 0; band < 2; band++)
            w->analysis.at[k / 2][band][k % 2] = w->synthesis.at[moments - 1 - k / 2][k % 2][band] =
                pair[band];
    }
    Index down = (shape.rows / 2 + moments) * shape_parts(shape);
    Index across = (shape.cols / 2 + moments) * index_min(STRIP, shape_column(shape));
    for (WaveletLane *lane = w->lanes; lane < w->lanes + count_lanes(shape); lane++)
        for (int k = 0; k < 2; k++) {
            lane->in[k] = arena_doubles(arena, index_max(down, across) + BLOCK);
            lane->out[k] = arena_doubles(arena, index_max(down, across) + BLOCK);
        }
    return arena->exhausted ? NULL : w;
}

/* Copies `count` items of a stream to `packed`, or back from it. */
static inline void copy_items(Stream s, Index width, Index count, bool back, double *packed) {
    Index at = (s.first % s.line.length + s.line.length) % s.line.length;
    while (count > 0) {
        Index run = index_min(count, (s.line.length - at + s.step - 1) / s.step);
        double *item = s.line.x + at * s.line.pitch;
        for (Index j = 0; j < run; j++, item += s.step * s.line.pitch, packed += width)
            memcpy(back ? item : packed, back ? packed : item, (size_t)width * sizeof *item);
        count -= run;
        at = (at + run * s.step) % s.line.length;
    }
}

/* The usual widths are constants, which lets an item move as a register. */
VECTORISED static void copy_stream(Stream s, Index count, bool back, double *packed) {
    if (s.line.width == 1)
        copy_items(s, 1, count, back, packed);
    else if (s.line.width == 2)
        copy_items(s, 2, count, back, packed);
    else if (s.line.width == STRIP)
        copy_items(s, STRIP, count, back, packed);
    else
        copy_items(s, s.line.width, count, back, packed);
}

VECTORISED static void filter_streams(const Polyphase *filter, int moments, Index count,
                                      Index width, WaveletLane lane) {
    for (Index first = 0; first < count * width; first += BLOCK) {
        double sums[2][BLOCK] = {0};
        for (int m = 0; m < moments; m++) {
            const double *a = lane.in[0] + first + m * width, *b = lane.in[1] + first + m * width;
            const double(*weights)[2] = filter->at[m];
#pragma omp simd
            for (Index i = 0; i < BLOCK; i++) {
                sums[0][i] = sums[0][i] + weights[0][0] * a[i] + weights[0][1] * b[i];
                sums[1][i] = sums[1][i] + weights[1][0] * a[i] + weights[1][1] * b[i];
            }
        }
#pragma omp simd
        for (Index i = 0; i < BLOCK; i++) {
            lane.out[0][first + i] = sums[0][i];
            lane.out[1][first + i] = sums[1][i];
        }
    }
}

/* One level along one axis. */
typedef struct {
    const Wavelet *wavelet;
    Orientation of_w;
    Shape block;
    double *x;
} WaveletPass;

/* The filter is centred on each pair of samples. */
static void transform_line(const WaveletPass *s, WaveletLane lane, Line line) {
    const Wavelet *w = s->wavelet;
    bool analyses = s->of_w == PLAIN;
    Index half = line.length / 2, reach = w->moments - 1;
    Stream samples[2], bands[2];
    for (Index k = 0; k < 2; k++) {
        Line band = {line.x + k * half * line.pitch, half, line.width, line.pitch};
        samples[k] = (Stream){line, k - reach, 2};
        bands[k] = (Stream){band, analyses ? 0 : -reach, 1};
        copy_stream(analyses ? samples[k] : bands[k], half + reach, false, lane.in[k]);
    }
    filter_streams(analyses ? &w->analysis : &w->synthesis, w->moments, half, line.width, lane);
    for (Index k = 0; k < 2; k++)
        copy_stream(analyses ? bands[k] : samples[k], half, true, lane.out[k]);
}

static void sweep_down(void *context, int lane) {
    const WaveletPass *s = context;
    Index parts = shape_parts(s->block), pitch = shape_column(s->wavelet->shape);
    Index lanes = count_lanes(s->block), cols = s->block.cols;
    for (Index j = cols * lane / lanes; j < cols * (lane + 1) / lanes; j++)
        transform_line(s, s->wavelet->lanes[lane],
                       (Line){s->x + j * pitch, s->block.rows, parts, parts});
}

static void sweep_across(void *context, int lane) {
    const WaveletPass *s = context;
    Index height = shape_column(s->block), pitch = shape_column(s->wavelet->shape);
    Index lanes = count_lanes(s->block), end = height * (lane + 1) / lanes;
    for (Index i = height * lane / lanes; i < end; i += STRIP)
        transform_line(s, s->wavelet->lanes[lane],
                       (Line){s->x + i, s->block.cols, index_min(STRIP, end - i), pitch});
}

void wavelet_transform(const Wavelet *w, Orientation of_w, double *x) {
    for (int k = 0; k < w->levels; k++) {
        int level = of_w == PLAIN ? k : w->levels - 1 - k;
        Shape block = shape_resized(w->shape, index_max(w->shape.rows >> level, 1),
                                    index_max(w->shape.cols >> level, 1));
        if (block.rows > 1)
            parallel_each(count_lanes(block), sweep_down, &(WaveletPass){w, of_w, block, x});
        if (block.cols > 1)
            parallel_each(count_lanes(block), sweep_across, &(WaveletPass){w, of_w, block, x});
    }
}
