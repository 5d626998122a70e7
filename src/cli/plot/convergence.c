/* The trace holds cheap estimates, and in the rows that are `checked` the certificate's figures. */
#include "cli/plot/chart.h"
#include "cli/plot/panels.h"

#include <float.h>
#include <math.h>

enum { ITERATION, CHECKED, GAP, INFEASIBILITY, DUAL_RESIDUAL, COLUMN_COUNT };

static const char *const COLUMNS[] = {
    [ITERATION] = "iteration",
    [CHECKED] = "checked",
    [GAP] = "gap",
    [INFEASIBILITY] = "infeasibility",
    [DUAL_RESIDUAL] = "dual_residual",
};

/* Blanks the column's other rows. A gap of 0 is shown as the rounding error that it is. */
static Curve series_of(Matrix *trace, Index column, bool checked, const char *title) {
    Index rows = trace->shape.rows;
    double *y = trace->values + column * rows;
    for (Index i = 0; i < rows; i++) {
        if ((trace->values[i + CHECKED * rows] != 0) != checked)
            y[i] = NAN;
        else if (checked && y[i] == 0)
            y[i] = DBL_EPSILON;
    }
    return (Curve){.title = title,
                   .mark = checked ? MARK_BIG_DOTS : MARK_LINE,
                   .colour = column - GAP,
                   .count = rows,
                   .x = trace->values + ITERATION * rows,
                   .y = y};
}

bool panel_convergence(Figure *figure, const char *name) {
    (void)name;
    const cJSON *summary = figure->subject.summary;
    Matrix trace;
    if (!subject_read_trace(&figure->subject, COLUMNS, COLUMN_COUNT, &trace))
        return false;
    double tol = json_figure(json_member(summary, "settings"), "tol");
    double ends[] = {0, json_figure(summary, "iterations")}, level[] = {tol, tol};
    Chart chart = {.title = "Convergence, with tol dashed",
                   .if_empty = "no step was needed",
                   .key = KEY_LOW_LEFT,
                   .x = {.title = "step", .whole = true},
                   .y = {.logarithmic = true, .include = {tol / 1000, 1}}};
    chart_add(&chart, series_of(&trace, DUAL_RESIDUAL, false, "dual residual"));
    chart_add(&chart, series_of(&trace, INFEASIBILITY, false, "infeasibility"));
    chart_add(&chart, series_of(&trace, GAP, true, "gap, where checked"));
    if (trace.shape.rows > 0)
        chart_add(
            &chart,
            (Curve){.mark = MARK_DASHES, .colour = COLOUR_GREY, .count = 2, .x = ends, .y = level});
    chart_draw(&chart, &figure->canvas);
    return true;
}
