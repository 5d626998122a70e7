/* Panels of sizes in descending order. */
#include "cli/plot/chart.h"
#include "cli/plot/panels.h"
#include "linalg/decompose.h"
#include "linalg/entry.h"

#include <math.h>
#include <stdlib.h>

/* Sizes that are much alike stand on stems. The first `order` stand out, if that is not all. */
static void show_sizes(Figure *figure, const char *title, Index count, const double *sizes,
                       Index order) {
    bool alike = count > 0 && sizes[0] < 30 * sizes[count - 1];
    Chart chart = {.title = title,
                   .if_empty = "all zero",
                   .x = {.title = "index", .whole = true},
                   .y = {.logarithmic = !alike}};
    Curve series = {.mark = alike ? MARK_STEMS : MARK_DOTS, .count = count, .y = sizes};
    if (order < count) {
        series.colour = COLOUR_GREY;
        chart_add(&chart, series);
        series =
            (Curve){.title = "in the realization", .mark = series.mark, .count = order, .y = sizes};
    }
    chart_add(&chart, series);
    chart_draw(&chart, &figure->canvas);
}

bool panel_sigma(Figure *figure, const char *name) {
    const Subject *subject = &figure->subject;
    Matrix sigma, dynamics = {0};
    bool realized = subject_has(subject, "A");
    if (!subject_read_dense(subject, name, &sigma) ||
        (realized && !subject_read(subject, "A", &dynamics)))
        return false;
    show_sizes(figure, "Singular values", sigma.count, sigma.values,
               realized ? dynamics.shape.rows : sigma.count);
    return true;
}

bool panel_spectrum(Figure *figure, const char *name) {
    Matrix matrix;
    if (!subject_read(&figure->subject, name, &matrix) ||
        !matrix_make_dense(&matrix, figure->subject.arena))
        return false;
    Index count = shape_short_side(matrix.shape);
    const double *sigma = decompose_singular_values(&matrix, figure->subject.arena);
    if (!sigma)
        return false;
    while (count > 0 && sigma[count - 1] <= 1e-12 * sigma[0]) /* only rounding */
        count--;
    show_sizes(figure, "Singular values", count, sigma, count);
    return true;
}

static int descending(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x < y) - (x > y);
}

bool panel_magnitudes(Figure *figure, const char *name) {
    Matrix vector;
    if (!subject_read(&figure->subject, name, &vector))
        return false;
    take_moduli(&vector);
    Index count = 0;
    for (Index i = 0; i < vector.count; i++)
        if (fabs(vector.values[i]) > 0)
            vector.values[count++] = fabs(vector.values[i]);
    qsort(vector.values, (size_t)count, sizeof *vector.values, descending);
    show_sizes(figure, "Sizes of the nonzeros", count, vector.values, count);
    return true;
}
