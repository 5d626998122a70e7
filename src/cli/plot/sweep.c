/* Panels against the values of a sweep. */
#include "cli/plot/coefficients.h"
#include "cli/plot/panels.h"

#include <math.h>
#include <string.h>

/* Each step's figure `key`, from its summary or from the member `within` of that. */
static double *collect(const Subject *sweep, const char *within, const char *key) {
    double *values = arena_doubles(sweep->arena, sweep->step_count);
    for (Index i = 0; values && i < sweep->step_count; i++) {
        const cJSON *summary = sweep->steps[i].summary;
        values[i] = json_figure(within ? json_member(summary, within) : summary, key);
    }
    return values;
}

/* Starts the chart, and gives the series that its lines are made from. */
static bool begin(const Subject *sweep, const char *title, Chart *chart, Curve *line) {
    *line = (Curve){.mark = MARK_JOINED_DOTS,
                    .count = sweep->step_count,
                    .x = collect(sweep, "sweep", "value")};
    if (!line->x)
        return false;
    *chart = (Chart){.title = title,
                     .x = {.title = json_string(json_member(sweep->summary, "sweep"), "key"),
                           .logarithmic = spans_a_decade(line->count, line->x)}};
    return true;
}

/* Orange marks each value whose status is not optimal. */
static bool mark_unproved(const Subject *sweep, Curve line, Chart *chart) {
    double *y = arena_doubles(sweep->arena, line.count);
    if (!y)
        return false;
    for (Index i = 0; i < line.count; i++)
        y[i] = subject_is(&sweep->steps[i], "status", "optimal") ? NAN : line.y[i];
    chart_add(chart, (Curve){NULL, MARK_BIG_DOTS, 1, line.count, line.x, y, 1});
    return true;
}

bool panel_sweep_figure(Figure *figure, const char *name) {
    const Subject *sweep = &figure->subject;
    Chart chart;
    Curve line;
    if (!begin(sweep, name, &chart, &line) || !(line.y = collect(sweep, NULL, name)))
        return false;
    chart.y.whole = strcmp(name, "objective") != 0;
    chart.y.include.high = chart.y.whole; /* a count starts at 0 */
    chart_add(&chart, line);
    if (!mark_unproved(sweep, line, &chart))
        return false;
    chart_draw(&chart, &figure->canvas);
    return true;
}

bool panel_sweep_errors(Figure *figure, const char *name) {
    const Subject *sweep = &figure->subject;
    const cJSON *errors = json_member(sweep->summary, name), *error;
    Chart chart;
    Curve line;
    if (!begin(sweep, "relative error", &chart, &line))
        return false;
    chart.key = KEY_HIGH_CENTRE;
    cJSON_ArrayForEach (error, errors) {
        line.title = error->string ? error->string : "";
        if (!(line.y = collect(sweep, name, line.title)))
            return false;
        chart.y.logarithmic |= spans_a_decade(line.count, line.y);
        chart_add(&chart, line);
        line.colour++;
    }
    chart_draw(&chart, &figure->canvas);
    return true;
}

/* Column k of the history is the vector at step k. */
static bool read_history(const Subject *sweep, const char *name, Array *history) {
    Matrix *all = &history->matrix;
    if (!subject_read_labelled(&sweep->steps[0], name, history) ||
        !matrix_create((Shape){all->count, sweep->step_count}, sweep->arena, all))
        return false;
    for (Index k = 0; k < sweep->step_count; k++) {
        Matrix x;
        if (!subject_read_dense(&sweep->steps[k], name, &x))
            return false;
        if (x.count != all->shape.rows)
            return subject_refuse(&sweep->steps[k], name);
        memcpy(all->values + k * x.count, x.values, (size_t)x.count * sizeof *x.values);
        arena_release(sweep->arena, x.values);
    }
    history->legend = legend_fitted(history->legend, all->shape);
    return true;
}

bool panel_sweep_coefficients(Figure *figure, const char *name) {
    const Subject *sweep = &figure->subject;
    Array history;
    Chart chart;
    Curve line;
    if (!read_history(sweep, name, &history) || !begin(sweep, "entries of x", &chart, &line) ||
        !coefficients_add(&sweep->steps[0], &history, line.x, &chart))
        return false;
    chart_draw(&chart, &figure->canvas);
    return true;
}
