/* The panel of an identified system: what its model does with the measured inputs. */
#include "cli/plot/chart.h"
#include "cli/plot/panels.h"

enum { MAX_OUTPUTS = 4 };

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
        chart_add(&chart, (Series){k ? NULL : "measured", MARK_DOTS, COLOUR_GREY, samples, NULL,
                                   measured.values + k * samples});
    for (Index k = 0; k < shown; k++)
        chart_add(&chart, (Series){k ? NULL : "simulated", MARK_LINE, k, samples, NULL,
                                   simulated.values + k * samples});
    chart_draw(&chart, &figure->canvas);
    return true;
}
