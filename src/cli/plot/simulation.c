/* The panels of a system's model: its response over the record, and its poles. */
#include "cli/plot/chart.h"
#include "cli/plot/panels.h"
#include "linalg/eigenvalues.h"
#include "linalg/entry.h"

#include <math.h>

enum { MAX_OUTPUTS = 4, CIRCLE_POINTS = 181, MOST_RINGS = 400 };

static const char *title_of(Index shown, Index outputs, Arena *arena) {
    const char *title = "The model's simulation over the record";
    return shown == outputs ? title
                            : arena_format(arena, "%s, %" PRI_INDEX " of %" PRI_INDEX " outputs",
                                           title, shown, outputs);
}

bool panel_simulation(Figure *figure, const char *name) {
    const Subject *subject = &figure->subject;
    Matrix simulated, measured;
    if (!subject_read_dense(subject, name, &simulated) ||
        !subject_read_dense(subject, "measured", &measured))
        return false;
    if (!shape_equal(simulated.shape, measured.shape))
        return subject_refuse(subject, name);
    Index samples = measured.shape.rows, shown = index_min(measured.shape.cols, MAX_OUTPUTS);
    Chart chart = {.title = title_of(shown, measured.shape.cols, subject->arena),
                   .key = KEY_BESIDE,
                   .x = {.title = "sample", .whole = true}};
    if (!chart.title)
        return false;
    for (Index k = 0; k < shown; k++)
        chart_add(&chart, (Curve){k ? NULL : "measured", MARK_DOTS, COLOUR_GREY, samples, NULL,
                                  measured.values + k * samples});
    for (Index k = 0; k < shown; k++)
        chart_add(&chart, (Curve){k ? NULL : "simulated", MARK_LINE, k, samples, NULL,
                                  simulated.values + k * samples});
    chart_draw(&chart, &figure->canvas);
    return true;
}

/* A sequence has a column a sample, unless it is a single column. */
static void add_channels(Chart *chart, const Matrix *sequence, Index channels, Curve style) {
    for (Index k = 0; k < index_min(channels, MAX_OUTPUTS); k++)
        chart_add(chart, (Curve){k ? NULL : style.title, style.mark,
                                 channels > 1 && style.colour != COLOUR_GREY ? k : style.colour,
                                 sequence->count / channels, NULL, sequence->values + k, channels});
}

/* A result of an earlier release has x, but not the model's response. */
bool panel_response(Figure *figure, const char *name) {
    const Subject *subject = &figure->subject;
    bool has_model = subject_has(subject, "simulated");
    Matrix x, h, simulated = {0};
    if (!subject_read(subject, name, &x) || !matrix_make_dense(&x, subject->arena) ||
        !subject_read_dense(subject, "h", &h) ||
        (has_model && !subject_read_dense(subject, "simulated", &simulated)))
        return false;
    Index channels = x.shape.cols > 1 ? x.shape.rows : 1;
    if (channels == 0)
        return subject_refuse(subject, name);
    Chart chart = {.title = title_of(index_min(channels, MAX_OUTPUTS), channels, subject->arena),
                   .key = KEY_BESIDE,
                   .x = {.title = "sample", .whole = true},
                   .y = {.title = x.shape.is_complex ? "modulus" : NULL}};
    if (!chart.title)
        return false;
    take_moduli(&x);
    Mark of_record = h.count > MOST_RINGS ? MARK_DOTS : MARK_RINGS;
    add_channels(&chart, &h, channels, (Curve){"record h", of_record, COLOUR_GREY});
    add_channels(&chart, &x, channels, (Curve){"fit x", has_model ? MARK_DASHES : MARK_LINE, 1});
    if (has_model)
        add_channels(&chart, &simulated, channels, (Curve){"simulated", MARK_LINE, 0});
    chart_draw(&chart, &figure->canvas);
    return true;
}

bool panel_poles(Figure *figure, const char *name) {
    const Subject *subject = &figure->subject;
    Matrix a, poles = {0};
    if (!subject_read(subject, name, &a) || !matrix_make_dense(&a, subject->arena))
        return false;
    if (a.count > 0 && a.shape.rows != a.shape.cols)
        return subject_refuse(subject, name);
    if (a.count > 0 && !eigenvalues_find(&a, subject->arena, &poles))
        return false;
    double cosines[CIRCLE_POINTS], sines[CIRCLE_POINTS];
    double *reals = arena_doubles(subject->arena, poles.count);
    if (!reals)
        return false;
    for (Index k = 0; k < poles.count; k++)
        reals[k] = poles.values[2 * k];
    for (Index k = 0; k < CIRCLE_POINTS; k++)
        sincos(2 * M_PI * (double)k / (CIRCLE_POINTS - 1), &sines[k], &cosines[k]);
    Chart chart = {.title = "Poles and the unit circle",
                   .x = {.title = "real part", .include = {-1.2, 1.2}},
                   .y = {.title = "imaginary part", .include = {-1.2, 1.2}}};
    chart_add(&chart, (Curve){NULL, MARK_LINE, COLOUR_GREY, CIRCLE_POINTS, cosines, sines});
    if (poles.count > 0)
        chart_add(&chart, (Curve){NULL, MARK_BIG_DOTS, 0, poles.count, reals, poles.values + 1, 2});
    fputs("set size ratio -1\n", figure->canvas.out);
    chart_draw(&chart, &figure->canvas);
    return true;
}
