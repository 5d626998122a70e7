/* Panels that show the variables themselves. */
#include "cli/plot/chart.h"
#include "cli/plot/panels.h"
#include "linalg/entry.h"

#include <string.h>

enum { MAX_COLUMNS = 3 };

static bool show(Figure *figure, const Picture *picture, const char *title) {
    if (!title)
        return false;
    figure->frame_shown |= picture->column > 0;
    picture_draw(picture, title, &figure->canvas);
    return true;
}

static bool show_empty(Figure *figure, const char *title) {
    chart_draw(&(Chart){.title = title, .if_empty = "all zero"}, &figure->canvas);
    return true;
}

static bool show_vector(Figure *figure, const char *name, const char *title) {
    Array array;
    if (!title || !subject_read_labelled(&figure->subject, name, &array))
        return false;
    const Matrix *vector = &array.matrix;
    Index nonzeros = 0;
    for (Index i = 0; i < vector->count; i++)
        nonzeros += vector->values[i] != 0;
    bool stems = subject_is(&figure->subject, "type", "bp") || 2 * nonzeros <= vector->count ||
                 vector->count <= 50;
    Chart chart = {.title = title,
                   .if_empty = "all zero",
                   .x = {.title = "entry", .whole = true, .include = {1, (double)vector->count}}};
    chart.x.names = vector->shape.cols == 1 ? array.legend.rows : array.legend.columns;
    chart_add(&chart, (Curve){.mark = stems ? MARK_STEMS : MARK_LINE,
                              .count = vector->count,
                              .y = vector->values});
    chart_draw(&chart, &figure->canvas);
    return true;
}

bool panel_variable(Figure *figure, const char *name) {
    Matrix matrix;
    Picture picture;
    Frame frame;
    if (!subject_read(&figure->subject, name, &matrix) || !figure_frame(figure, name, &frame))
        return false;
    const char *title = subject_title(&figure->subject, name, matrix.shape);
    if (shape_short_side(matrix.shape) == 0 ||
        (shape_short_side(matrix.shape) == 1 && !frame_fits(frame, matrix.shape)))
        return show_vector(figure, name, title);
    return picture_of_matrix(&matrix, frame, figure->subject.arena, &picture) &&
           show(figure, &picture, title);
}

bool panel_factors(Figure *figure, const char *name) {
    Arena *arena = figure->subject.arena;
    int length = (int)(strlen(name) - strlen("sigma"));
    const char *prefix = arena_format(arena, "%.*s", length, name);
    const char *whole = subject_has(&figure->subject, "row_offsets") ? "X less its offsets" : "X";
    const char *title = length ? arena_format(arena, "%.*s", length - 1, name) : whole;
    Factors factors;
    Picture picture;
    Frame frame;
    if (!prefix || !title || !figure_frame(figure, length ? title : "X", &frame) ||
        !subject_read_factors(&figure->subject, prefix, &factors))
        return false;
    if (shape_size(factors.shape) == 0)
        return show_empty(figure, title);
    return picture_of_factors(&factors, frame, arena, &picture) &&
           show(figure, &picture, subject_title(&figure->subject, title, factors.shape));
}

bool panel_sum(Figure *figure, const char *name) {
    const Subject *subject = &figure->subject;
    Matrix terms[2];
    Picture sum;
    Frame frame;
    if (!figure_frame(figure, name, &frame) || !subject_read(subject, name, &terms[0]) ||
        !subject_read(subject, "S", &terms[1]))
        return false;
    Shape shape = terms[0].shape;
    if (!shape_equal(shape, terms[1].shape) || shape_size(shape) == 0)
        return subject_refuse(subject, "S");
    const char *title =
        arena_format(subject->arena, shape.is_complex ? "|D| %s |L + S|" : "D %s L + S",
                     subject_is(subject, "type", "pcp") ? "=" : "\u2248");
    return picture_of_sum(terms, frame, subject->arena, &sum) && show(figure, &sum, title);
}

bool panel_columns(Figure *figure, const char *name) {
    static const char *const titles[MAX_COLUMNS] = {"first", "second", "third"};
    Array array;
    if (!subject_read_labelled(&figure->subject, name, &array))
        return false;
    Matrix matrix = array.matrix;
    Index rows = matrix.shape.rows, shown = index_min(matrix.shape.cols, MAX_COLUMNS);
    double *places = arena_doubles(figure->subject.arena, rows * shown);
    if (!places)
        return false;
    Chart chart = {.title = name,
                   .if_empty = "none",
                   .key = KEY_BESIDE,
                   .x = {.title = "entry", .whole = true, .include = {1, (double)rows}}};
    chart.x.names = array.legend.rows;
    for (Index k = 0; k < shown; k++) {
        double *x = places + k * rows;
        for (Index i = 0; i < rows; i++) /* side by side */
            x[i] = (double)(i + 1) + 0.2 * ((double)k - (double)(shown - 1) / 2);
        chart_add(&chart, (Curve){titles[k], MARK_STEMS, k, rows, x, matrix.values + k * rows, 1});
    }
    chart_draw(&chart, &figure->canvas);
    return true;
}
