#include "cli/plot/chart.h"

#include <math.h>
#include <string.h>

enum { MAX_STRETCHES = 1500, CROWDED = 150, MAX_NAMED_TICS = 40 };

/* Okabe and Ito's, which stay apart under colour blindness. */
static const char *const COLOURS[COLOUR_COUNT] = {"0072b2", "d55e00", "009e73",
                                                  "cc79a7", "e69f00", "56b4e9"};

static const char *const STYLES[] = {
    [MARK_LINE] = "lines linewidth 1.6",
    [MARK_DASHES] = "lines dashtype 2",
    [MARK_JOINED_DOTS] = "linespoints linewidth 1.6 pointtype 7 pointsize 0.7",
    [MARK_DOTS] = "points pointtype 7 pointsize 0.7",
    [MARK_BIG_DOTS] = "points pointtype 7 pointsize 1.1",
    [MARK_RINGS] = "points pointtype 6 pointsize 0.8",
    [MARK_STEMS] = "impulses linewidth 1.3",
};

static const char *const KEY_PLACES[] = {
    [KEY_HIGH_RIGHT] = "top right",
    [KEY_HIGH_CENTRE] = "top center",
    [KEY_LOW_LEFT] = "bottom left Left reverse",
    [KEY_BESIDE] = "at graph 1, 1 top left Left reverse",
};

typedef struct {
    Index count; /* of the points that can be shown */
    Extremes x, y;
} Extent;

static const Extent NOTHING = {0, {INFINITY, -INFINITY}, {INFINITY, -INFINITY}};

void chart_add(Chart *chart, Curve series) {
    if (chart->series_count < MAX_SERIES)
        chart->series[chart->series_count++] = series;
}

bool spans_a_decade(Index count, const double *values) {
    double least = INFINITY, most = 0;
    for (Index i = 0; i < count; i++) {
        least = fmin(least, values[i]);
        most = fmax(most, values[i]);
    }
    return least > 0 && most >= 10 * least;
}

static double x_at(const Curve *series, Index i) {
    return series->x ? series->x[i] : (double)(i + 1);
}

static double y_at(const Curve *series, Index i) {
    return series->y[i * index_max(series->y_stride, 1)];
}

static bool fits(const ChartAxis *axis, double value) {
    return isfinite(value) && (value > 0 || !axis->logarithmic);
}

static bool is_shown(const Chart *chart, const Curve *series, Index i) {
    double y = y_at(series, i);
    return fits(&chart->x, x_at(series, i)) && fits(&chart->y, y) &&
           (y != 0 || series->mark != MARK_STEMS);
}

static Extremes widened(Extremes range, double value) {
    return (Extremes){fmin(range.low, value), fmax(range.high, value)};
}

static Extent extended(Extent extent, const Chart *chart, const Curve *series) {
    for (Index i = 0; i < series->count; i++)
        if (is_shown(chart, series, i))
            extent = (Extent){extent.count + 1, widened(extent.x, x_at(series, i)),
                              widened(extent.y, y_at(series, i))};
    if (extent.count && series->mark == MARK_STEMS)
        extent.y = widened(extent.y, 0);
    return extent;
}

static void write_point(const Curve *series, Index i, FILE *out) {
    fprintf(out, "%.10g %.10g\n", x_at(series, i), y_at(series, i));
}

static void write_extremes(const Chart *chart, const Curve *series, Index start, Index end,
                           FILE *out) {
    Index least = -1, most = -1;
    for (Index i = start; i < end; i++) {
        if (!is_shown(chart, series, i))
            continue;
        least = least < 0 || y_at(series, i) < y_at(series, least) ? i : least;
        most = most < 0 || y_at(series, i) >= y_at(series, most) ? i : most;
    }
    if (least >= 0)
        write_point(series, index_min(least, most), out);
    if (least != most)
        write_point(series, index_max(least, most), out);
}

static Index write_series(const Chart *chart, const Curve *series, Index shown, Canvas *canvas) {
    Index block = canvas_begin_block(canvas);
    Index stretch = shown <= 2 * MAX_STRETCHES ? 1 : 1 + series->count / MAX_STRETCHES;
    for (Index start = 0; start < series->count; start += stretch)
        write_extremes(chart, series, start, index_min(start + stretch, series->count),
                       canvas->out);
    canvas_end_block(canvas);
    return block;
}

/* Whole decades where the data spans several; else tics at 1 and 3, or at 1, 2 and 5. */
static void set_logarithmic(char name, Extremes range, FILE *out) {
    double low = log10(range.low), high = log10(range.high),
           margin = fmax(0.05 * (high - low), 0.1);
    fprintf(out, "set logscale %c\nunset m%ctics\nset %crange [%g:%g]\n", name, name, name,
            pow(10, low - margin), pow(10, high + margin));
    if (high - low > 2.5) {
        fprintf(out, "set format %c '10^{%%T}'\nset %ctics 1e%.0f\n", name, name,
                ceil((high - low) / 8));
        return;
    }
    fprintf(out, "set %ctics (", name);
    for (int power = (int)floor(low) - 1; power <= (int)ceil(high); power++)
        for (const char *digit = high - low > 1.5 ? "13" : "125"; *digit; digit++)
            fprintf(out, "%ce%d%s", *digit, power, digit[1] || power < ceil(high) ? ", " : ")\n");
}

double tic_step(double span) {
    double decade = pow(10, floor(log10(span / 5))), ratio = span / 5 / decade;
    return decade * (ratio < 1.5 ? 1 : ratio < 3.5 ? 2 : ratio < 7.5 ? 5 : 10);
}

static void set_linear(char name, Extremes range, bool whole, FILE *out) {
    double size = fmax(fabs(range.low), fabs(range.high)), span = range.high - range.low;
    double margin = span * (name == 'x' ? 0.025 : 0.06);
    if (span <= 1e-5 * size) /* as good as constant */
        margin = size > 0 ? 0.1 * size : 1;
    if (whole)
        margin = fmax(margin, 0.5);
    double step = tic_step(span + 2 * margin);
    fprintf(out, "set %crange [%.10g:%.10g]\nset %ctics %g\nset format %c '%%.7g'\n", name,
            range.low - margin, range.high + margin, name, whole ? fmax(step, 1) : step, name);
}

static void name_tics(const Labels *names, Canvas *canvas) {
    fputs("set xtics rotate by 45 right noenhanced (", canvas->out);
    for (Index k = 0; k < names->count; k++) {
        canvas_quote_short(canvas, names->names[k]);
        fprintf(canvas->out, " %" PRI_INDEX "%s", k + 1, k + 1 < names->count ? ", " : ")\n");
    }
}

static void set_axis(char name, const ChartAxis *axis, Extremes range, Canvas *canvas) {
    if (axis->include.low != 0 || axis->include.high != 0)
        range = widened(widened(range, axis->include.low), axis->include.high);
    if (axis->logarithmic)
        set_logarithmic(name, range, canvas->out);
    else
        set_linear(name, range, axis->whole, canvas->out);
    if (axis->names && axis->names->count > 0 && axis->names->count <= MAX_NAMED_TICS)
        name_tics(axis->names, canvas);
    else if (axis->title)
        canvas_label(canvas, name == 'x' ? "xlabel" : "ylabel", axis->title);
}

static void write_clause(const Curve *series, Index block, Mark mark, Canvas *canvas) {
    fprintf(canvas->out, "$data%" PRI_INDEX " with %s linecolor rgb '#%s' title ", block,
            STYLES[mark],
            series->colour == COLOUR_GREY ? "8c8c8c" : COLOURS[series->colour % COLOUR_COUNT]);
    canvas_quote_short(canvas, series->title && mark == series->mark ? series->title : "");
    fputs(" noenhanced", canvas->out);
}

static void plot_series(const Chart *chart, Canvas *canvas) {
    Index shown[MAX_SERIES], blocks[MAX_SERIES];
    for (Index k = 0; k < chart->series_count; k++) {
        shown[k] = extended(NOTHING, chart, &chart->series[k]).count;
        blocks[k] = shown[k] ? write_series(chart, &chart->series[k], shown[k], canvas) : 0;
    }
    const char *lead = "plot ";
    for (Index k = 0; k < chart->series_count; k++) {
        const Curve *series = &chart->series[k];
        if (!shown[k])
            continue;
        fputs(lead, canvas->out);
        lead = ", \\\n    ";
        write_clause(series, blocks[k], series->mark, canvas);
        bool has_heads = series->mark == MARK_STEMS && shown[k] < CROWDED;
        if (has_heads || (series->mark == MARK_LINE && shown[k] == 1)) {
            fputs(lead, canvas->out);
            write_clause(series, blocks[k], MARK_DOTS, canvas);
        }
    }
    fputc('\n', canvas->out);
}

static void plot_nothing(const Chart *chart, Canvas *canvas) {
    canvas_label(canvas, "label 1", chart->if_empty ? chart->if_empty : "nothing to show");
    fputs("set label 1 at graph 0.5, 0.5 center\nunset tics\nplot [0:1] [0:1] -1 notitle\n",
          canvas->out);
}

/* In characters. */
static size_t right_margin(const Chart *chart) {
    size_t longest = 0;
    for (Index k = 0; chart->key == KEY_BESIDE && k < chart->series_count; k++) {
        const char *title = chart->series[k].title;
        size_t length = title ? strnlen(title, SHORT_TEXT) : 0;
        longest = length > longest ? length : longest;
    }
    return longest > 0 ? longest + 8 : 4;
}

void chart_draw(const Chart *chart, Canvas *canvas) {
    Extent extent = NOTHING;
    for (Index k = 0; k < chart->series_count; k++)
        extent = extended(extent, chart, &chart->series[k]);
    canvas_label(canvas, "title", chart->title);
    fprintf(canvas->out, "set border 3 linecolor rgb '#777777'\nset lmargin 11\nset rmargin %zu\n",
            right_margin(chart));
    if (chart->upright > 0)
        extent.x = widened(extent.x, chart->upright);
    if (extent.count == 0) {
        plot_nothing(chart, canvas);
        return;
    }
    fprintf(canvas->out,
            "set grid linetype 1 linecolor rgb '#e8e8e8'\n"
            "set xzeroaxis linetype 1 linecolor rgb '#aaaaaa'\nset key samplen 2 %s\n",
            KEY_PLACES[chart->key]);
    set_axis('x', &chart->x, extent.x, canvas);
    set_axis('y', &chart->y, extent.y, canvas);
    if (chart->upright > 0)
        fprintf(canvas->out,
                "set arrow from first %.10g, graph 0 to first %.10g, graph 1 nohead dashtype 3\n",
                chart->upright, chart->upright);
    plot_series(chart, canvas);
}
