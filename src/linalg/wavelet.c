/* In polyphase form: analysis filters a line's even and odd samples into its smooth half and its
 * detail, and synthesis does the reverse. Both take two streams to two, by one loop. */
#include "linalg/wavelet.h"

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

struct Wavelet {
    Shape shape;
    int moments, levels;
    Polyphase analysis, synthesis;
    double *in[2], *out[2];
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
    for (int k = 0; k < 2; k++) {
        w->in[k] = arena_doubles(arena, index_max(down, across) + BLOCK);
        w->out[k] = arena_doubles(arena, index_max(down, across) + BLOCK);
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
    else
        copy_items(s, s.line.width, count, back, packed);
}

VECTORISED static void filter_streams(const Wavelet *w, const Polyphase *filter, Index count,
                                      Index width) {
    for (Index first = 0; first < count * width; first += BLOCK) {
        double sums[2][BLOCK] = {0};
        for (int m = 0; m < w->moments; m++) {
            const double *a = w->in[0] + first + m * width, *b = w->in[1] + first + m * width;
            const double(*weights)[2] = filter->at[m];
#pragma omp simd
            for (Index i = 0; i < BLOCK; i++) {
                sums[0][i] += weights[0][0] * a[i] + weights[0][1] * b[i];
                sums[1][i] += weights[1][0] * a[i] + weights[1][1] * b[i];
            }
        }
        memcpy(w->out[0] + first, sums[0], sizeof sums[0]);
        memcpy(w->out[1] + first, sums[1], sizeof sums[1]);
    }
}

/* The filter is centred on each pair of samples. */
static void transform_line(const Wavelet *w, Orientation of_w, Line line) {
    Index half = line.length / 2, reach = w->moments - 1;
    Stream samples[2], bands[2];
    for (Index k = 0; k < 2; k++) {
        Line band = {line.x + k * half * line.pitch, half, line.width, line.pitch};
        samples[k] = (Stream){line, k - reach, 2};
        bands[k] = (Stream){band, of_w == PLAIN ? 0 : -reach, 1};
        copy_stream(of_w == PLAIN ? samples[k] : bands[k], half + reach, false, w->in[k]);
    }
    filter_streams(w, of_w == PLAIN ? &w->analysis : &w->synthesis, half, line.width);
    for (Index k = 0; k < 2; k++)
        copy_stream(of_w == PLAIN ? bands[k] : samples[k], half, true, w->out[k]);
}

static void transform_level(const Wavelet *w, Orientation of_w, int level, double *x) {
    Index rows = index_max(w->shape.rows >> level, 1), cols = index_max(w->shape.cols >> level, 1);
    Index parts = shape_parts(w->shape), pitch = shape_column(w->shape);
    for (Index j = 0; rows > 1 && j < cols; j++)
        transform_line(w, of_w, (Line){x + j * pitch, rows, parts, parts});
    for (Index i = 0; cols > 1 && i < rows * parts; i += STRIP)
        transform_line(w, of_w, (Line){x + i, cols, index_min(STRIP, rows * parts - i), pitch});
}

void wavelet_transform(const Wavelet *w, Orientation of_w, double *x) {
    for (int k = 0; k < w->levels; k++)
        transform_level(w, of_w, of_w == PLAIN ? k : w->levels - 1 - k, x);
}
