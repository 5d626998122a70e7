/* Panels against the penalties of a path, with the chosen one marked. */
#include "cli/plot/coefficients.h"
#include "cli/plot/panels.h"
#include "fit/path/columns.h"

#include <math.h>

typedef struct {
    Matrix table;
    Chart chart;
    Curve line; /* lacks only its y */
} PathChart;

static const double *column_of(const PathChart *path, PathColumn column) {
    return path->table.values + column * path->table.shape.rows;
}

/* A path that was stopped at once has no row, which some formats store as 0 x 0. */
static bool begin(const Subject *subject, const char *title, PathChart *path) {
    if (!subject_read_dense(subject, "path", &path->table))
        return false;
    if (path->table.count > 0 && path->table.shape.cols != PATH_COLUMNS)
        return subject_refuse(subject, "path");
    path->chart = (Chart){.title = title,
                          .if_empty = "no penalty was finished",
                          .x = {.title = "penalty", .logarithmic = true},
                          .upright = json_figure(subject->summary, "penalty")};
    path->line = (Curve){.mark = MARK_JOINED_DOTS,
                         .count = path->table.count / PATH_COLUMNS,
                         .x = column_of(path, PATH_PENALTY)};
    return true;
}

static bool add_coefficients(const Subject *subject, const char *name, PathChart *path) {
    Array history;
    if (!subject_read_labelled(subject, name, &history))
        return false;
    if (history.matrix.shape.cols != path->line.count)
        return subject_refuse(subject, name);
    return coefficients_add(subject, &history, path->line.x, &path->chart);
}

bool panel_path_coefficients(Figure *figure, const char *name) {
    const Subject *subject = &figure->subject;
    PathChart path;
    if (!begin(subject, "Coefficients", &path) ||
        (path.line.count > 0 && !add_coefficients(subject, name, &path)))
        return false;
    chart_draw(&path.chart, &figure->canvas);
    return true;
}

bool panel_path_size(Figure *figure, const char *name) {
    (void)name;
    const Subject *subject = &figure->subject;
    PathChart path;
    if (!begin(subject, subject_has(subject, "sigma") ? "Rank" : "Nonzeros", &path))
        return false;
    path.chart.y = (ChartAxis){.whole = true, .include = {0, 1}};
    path.line.y = column_of(&path, PATH_SIZE);
    chart_add(&path.chart, path.line);
    chart_draw(&path.chart, &figure->canvas);
    return true;
}

/* The error, moved by that many standard errors. */
static bool add_spread(PathChart *path, double spreads, Arena *arena) {
    Curve edge = path->line;
    double *y = arena_doubles(arena, edge.count);
    for (Index k = 0; y && k < edge.count; k++)
        y[k] = edge.y[k] + spreads * column_of(path, PATH_CV_SPREAD)[k];
    chart_add(&path->chart, (Curve){NULL, MARK_DASHES, COLOUR_GREY, edge.count, edge.x, y, 1});
    return y != NULL;
}

bool panel_path_error(Figure *figure, const char *name) {
    (void)name;
    const Subject *subject = &figure->subject;
    PathChart path;
    if (!begin(subject, "Held-out mean square, \u00b1 one standard error", &path))
        return false;
    path.line.y = column_of(&path, PATH_CV_ERROR);
    if (path.line.count > 0 && isnan(path.line.y[0])) { /* there were no folds */
        path.chart.title = "Objective";
        path.line.y = column_of(&path, PATH_OBJECTIVE);
    } else if (!add_spread(&path, -1, subject->arena) || !add_spread(&path, 1, subject->arena)) {
        return false;
    }
    path.chart.y.logarithmic = spans_a_decade(path.line.count, path.line.y);
    chart_add(&path.chart, path.line);
    chart_draw(&path.chart, &figure->canvas);
    return true;
}
