#include "cli/plot/heat_map.h"

#include "cli/plot/chart.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_BINS = 200, MAX_TICS = 12, AXIS_CHARACTERS = 50 };

#define TIC_FORMAT "%.6g"

/* Nine colours of viridis, whose lightness rises evenly, so that it also prints in grey. */
#define COLOURS                                                                                    \
    "0 '#440154', 1 '#472d7b', 2 '#3b528b', 3 '#2c728e', 4 '#21918c', 5 '#28ae80', "               \
    "6 '#5ec962', 7 '#addc30', 8 '#fde725'"

/* The rows or the columns. Where there are too many values, neighbours share a bin. */
typedef struct {
    Index count;
    double *starts; /* the least value of each, ascending */
} Bins;

static int ascending(const void *a, const void *b) {
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

/* Without values there is one bin. */
static bool bins_create(Index count, const double *values, Arena *arena, Bins *bins) {
    double *sorted = arena_doubles(arena, count + 1);
    if (!sorted)
        return false;
    Index finite = 0, distinct = 1;
    for (Index i = 0; values && i < count; i++)
        if (isfinite(values[i]))
            sorted[finite++] = values[i];
    qsort(sorted, (size_t)finite, sizeof *sorted, ascending);
    for (Index i = 1; i < finite; i++)
        if (sorted[i] != sorted[distinct - 1])
            sorted[distinct++] = sorted[i];
    *bins = (Bins){0, sorted};
    for (Index i = 0; i < distinct; i += (distinct + MAX_BINS - 1) / MAX_BINS)
        sorted[bins->count++] = sorted[i];
    return true;
}

static Index bin_of(const Bins *bins, double value) {
    Index low = 0, high = bins->count;
    while (high - low > 1) {
        Index middle = (low + high) / 2;
        *(bins->starts[middle] <= value ? &low : &high) = middle;
    }
    return low;
}

/* With x running fastest; NaN where there is no sample. */
static double *average(const MapSamples *samples, const Bins *columns, const Bins *rows,
                       Arena *arena) {
    Index size = columns->count * rows->count;
    double *means = arena_doubles(arena, size), *counts = arena_doubles(arena, size);
    if (!means || !counts)
        return NULL;
    for (Index i = 0; i < samples->count; i++) {
        double x = samples->x.values[i], y = samples->y.values ? samples->y.values[i] : 0;
        if (!isfinite(x) || !isfinite(y) || !isfinite(samples->z.values[i]))
            continue;
        Index k = bin_of(columns, x) + bin_of(rows, y) * columns->count;
        means[k] += samples->z.values[i];
        counts[k]++;
    }
    for (Index k = 0; k < size; k++)
        means[k] = counts[k] > 0 ? means[k] / counts[k] : NAN;
    return means;
}

/* Whether the bins lie more evenly on a logarithmic axis: the middle one decides. */
static bool suits_logarithm(const Bins *bins) {
    double low = bins->starts[0], high = bins->starts[bins->count - 1];
    return spans_a_decade(bins->count, bins->starts) &&
           bins->starts[(bins->count - 1) / 2] < (sqrt(low * high) + (low + high) / 2) / 2;
}

/* Whether each bin can have its value for a label. */
static bool labels_fit(const Bins *bins) {
    int widest = 0;
    for (Index i = 0; i < bins->count; i++)
        widest = (int)index_max(widest, snprintf(NULL, 0, TIC_FORMAT, bins->starts[i]));
    return bins->count <= MAX_TICS && bins->count * (widest + 1) <= AXIS_CHARACTERS;
}

/* Bin i lies at i, and other values lie between the bins. */
static double place_of(const Bins *bins, double value) {
    Index i = index_min(bin_of(bins, value), bins->count - 2);
    double below = bins->starts[i], above = bins->starts[i + 1];
    return (double)i + (suits_logarithm(bins) ? log(value / below) / log(above / below)
                                              : (value - below) / (above - below));
}

/* The kth round number, from one that is not above the first bin. */
static double round_value(const Bins *bins, Index k) {
    double low = bins->starts[0], high = bins->starts[bins->count - 1];
    if (!suits_logarithm(bins))
        return (floor(low / tic_step(high - low)) + (double)k) * tic_step(high - low);
    if (high > 500 * low)
        return pow(10, floor(log10(low)) + (double)k);
    Index decade = k / 3;
    return (double[]){1, 2, 5}[k % 3] * pow(10, floor(log10(low)) + (double)decade);
}

static void set_axis(char name, const Bins *bins, FILE *out) {
    double end = (double)bins->count - 0.5, free_from = -0.5;
    bool labels_each = labels_fit(bins);
    fprintf(out, "set %crange [-0.5:%g]\nset %ctics ()\n", name, end, name);
    for (Index k = 0; k < (labels_each ? bins->count : MAX_BINS); k++) {
        double value = labels_each ? bins->starts[k] : round_value(bins, k);
        double place = labels_each ? (double)k : place_of(bins, value);
        if (place < free_from || !(place < end))
            continue;
        fprintf(out, "set %ctics add ('" TIC_FORMAT "' %g)\n", name, value, place);
        free_from = place + (labels_each ? 0 : (double)bins->count / MAX_TICS);
    }
}

static Extremes range_of(Index count, const double *values) {
    Extremes range = {INFINITY, -INFINITY};
    for (Index k = 0; k < count; k++)
        range = (Extremes){fmin(range.low, values[k]), fmax(range.high, values[k])};
    return range;
}

static bool spans_two_decades(Extremes range) {
    return range.low > 0 && range.high >= 100 * range.low;
}

static void set_colours(Extremes range, FILE *out) {
    double size = fmax(fabs(range.low), fabs(range.high));
    if (range.high - range.low <= 1e-5 * size) /* as good as constant */
        range = size > 0 ? (Extremes){range.low - 0.1 * size, range.high + 0.1 * size}
                         : (Extremes){0, 1};
    fprintf(out, "set palette defined (" COLOURS ")\nset cbrange [%.10g:%.10g]\n%s\n", range.low,
            range.high,
            spans_two_decades(range) ? "set logscale cb\nunset mcbtics\nset format cb '10^{%T}'"
                                     : "set format cb '%g'");
}

/* As boxes, since viewers of PDF and SVG would blur an image of so few pixels. */
static void draw_cells(const MapSamples *samples, const Bins *columns, const Bins *rows,
                       const double *means, Extremes range, Canvas *canvas) {
    Index block = canvas_begin_block(canvas);
    for (Index k = 0; k < columns->count * rows->count; k++)
        if (!isnan(means[k]))
            fprintf(canvas->out, "%" PRI_INDEX " %" PRI_INDEX " %.7g\n", k % columns->count,
                    k / columns->count, means[k]);
    canvas_end_block(canvas);
    set_axis('x', columns, canvas->out);
    set_axis('y', rows, canvas->out);
    set_colours(range, canvas->out);
    canvas_label(canvas, "xlabel", samples->x.title);
    canvas_label(canvas, "ylabel", samples->y.title);
    canvas_label(canvas, "cblabel", samples->z.title);
    fprintf(canvas->out,
            "set lmargin at screen 0.125\nset rmargin at screen 0.82\nset bmargin at screen 0.12\n"
            "set tmargin at screen 0.885\nset border front linecolor rgb '#333333'\n"
            "set cblabel offset 0.5\nset style fill solid border\n"
            "plot $data%" PRI_INDEX
            " using 1:2:(0.5):(0.5):3 with boxxyerror linecolor palette notitle\n",
            block);
}

static void draw_curve(const MapSamples *samples, const Bins *bins, const double *means,
                       Extremes range, Canvas *canvas) {
    Chart chart = {.title = "",
                   .x = {.title = samples->x.title, .logarithmic = suits_logarithm(bins)},
                   .y = {.title = samples->z.title,
                         .logarithmic = spans_two_decades(range),
                         .include.high = samples->is_share}};
    chart_add(
        &chart,
        (Curve){.mark = MARK_JOINED_DOTS, .count = bins->count, .x = bins->starts, .y = means});
    chart_draw(&chart, canvas);
}

bool heat_map_draw(const MapSamples *samples, Arena *arena, Canvas *canvas) {
    Bins columns, rows;
    if (!bins_create(samples->count, samples->x.values, arena, &columns) ||
        !bins_create(samples->count, samples->y.values, arena, &rows))
        return false;
    const double *means = average(samples, &columns, &rows, arena);
    if (!means)
        return false;
    Extremes range = range_of(columns.count * rows.count, means);
    if (!(range.low <= range.high))
        return fail_input(arena->error, "no cell has a value of %s to draw", samples->z.title);
    if (samples->is_share)
        range = (Extremes){0, 1};
    if (samples->y.values)
        draw_cells(samples, &columns, &rows, means, range, canvas);
    else
        draw_curve(samples, &columns, means, range, canvas);
    return true;
}
