#include "cli/plot/chart.h"
#include "cli/plot/panels.h"
#include "linalg/vector.h"

#include <string.h>

typedef struct {
    const char *variable, *title;
    double (*norm)(Index count, const double *values); /* NULL for a figure of the summary */
} Measure;

static const Measure NUCLEAR = {"sigma", "nuclear norm", vector_abs_sum},
                     SIZE_OF_X = {"x", "l1 norm of x", vector_abs_sum},
                     WEIGHTED_X = {"weighted_norm", "weighted norm of x", NULL},
                     SIZE_OF_S = {"S", "l1 norm of S", vector_abs_sum};

/* The multiplier of |r|^2 / 2 is r itself. */
static const Measure RESIDUAL = {"dual", "l2 norm of the residual", vector_norm};

static const Measure *across(const Subject *sweep) {
    if (json_member(sweep->summary, WEIGHTED_X.variable))
        return &WEIGHTED_X;
    return subject_has(sweep, NUCLEAR.variable) ? &NUCLEAR : &SIZE_OF_X;
}

static const Measure *upward(const Subject *sweep) {
    const char *key = json_string(json_member(sweep->summary, "sweep"), "key");
    return strcmp(key, "penalty") == 0 ? &RESIDUAL : strcmp(key, "lambda") == 0 ? &SIZE_OF_S : NULL;
}

bool has_trade_off(const Subject *sweep) {
    return upward(sweep) && subject_has(sweep, upward(sweep)->variable) &&
           (!across(sweep)->norm || subject_has(sweep, across(sweep)->variable));
}

static double *measure_steps(const Subject *sweep, const Measure *measure) {
    double *norms = arena_doubles(sweep->arena, sweep->step_count);
    for (Index k = 0; norms && k < sweep->step_count; k++) {
        Arena scratch = arena_create(sweep->arena->error);
        Subject step = sweep->steps[k];
        step.arena = &scratch;
        Matrix matrix;
        if (!measure->norm)
            norms[k] = json_figure(step.summary, measure->variable);
        else if (subject_read_dense(&step, measure->variable, &matrix))
            norms[k] = measure->norm(matrix.count, matrix.values);
        else
            norms = NULL;
        arena_free(&scratch);
    }
    return norms;
}

bool panel_trade_off(Figure *figure, const char *name) {
    (void)name;
    const Subject *sweep = &figure->subject;
    const Measure *x = across(sweep), *y = upward(sweep);
    Curve curve = {.mark = MARK_JOINED_DOTS, .count = sweep->step_count};
    if (!y || !(curve.x = measure_steps(sweep, x)) || !(curve.y = measure_steps(sweep, y)))
        return false;
    Chart chart = {.title = "trade-off", .x = {.title = x->title}, .y = {.title = y->title}};
    chart_add(&chart, curve);
    chart_draw(&chart, &figure->canvas);
    return true;
}
