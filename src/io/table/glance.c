#include "io/table/glance.h"

#include <math.h>

/* The share by which even steps may differ, for their rounding. */
static const double UNEVENNESS = 1e-3;

/* A Series that is being summed up, with the text of its first cells. */
typedef struct {
    CellSummary *series;
    struct {
        const char *begin;
        size_t length;
    } seen[SAMPLE_ROWS];
    Index count;
} Watch;

static void add_number(CellSummary *series, const Cell *cell) {
    double value = cell->value;
    size_t length = (size_t)(cell->end - cell->begin);
    bool whole = value == floor(value);
    series->fractions += !whole || memchr(cell->begin, '.', length) != NULL;
    if (series->numbers++ == 0) {
        series->first = series->least = series->most = value;
        series->ascends = series->steps_evenly = true;
        series->counts_up = whole;
    } else {
        double step = value - series->last;
        series->step = series->numbers == 2 ? step : series->step;
        series->steps_evenly &= fabs(step - series->step) < UNEVENNESS * series->step;
        series->ascends &= value > series->last;
        series->counts_up &= value == series->last + 1;
    }
    series->last = value;
    series->least = fmin(series->least, value);
    series->most = fmax(series->most, value);
}

static void add(CellSummary *series, const Cell *cell) {
    if (cell->kind == CELL_NUMBER && !isnan(cell->value)) {
        add_number(series, cell);
    } else if (cell->kind >= CELL_LABEL) {
        series->words++;
        series->with_digits += cell_has_digit(cell);
    } else {
        series->gaps++;
    }
}

static void add_watched(Watch *watch, const Cell *cell) {
    add(watch->series, cell);
    if (watch->count == SAMPLE_ROWS)
        return;
    size_t length = (size_t)(cell->end - cell->begin);
    for (Index k = 0; k < watch->count; k++)
        watch->series->repeats |= watch->seen[k].length == length &&
                                  memcmp(watch->seen[k].begin, cell->begin, length) == 0;
    watch->seen[watch->count].begin = cell->begin;
    watch->seen[watch->count++].length = length;
}

static bool holds_numbers(const TableLayout *layout, Index column) {
    return column < layout->width && layout->kinds[column] == COLUMN_NUMBERS;
}

static void take_top(const TableLayout *layout, const char *at, Glance *glance) {
    Watch top = {.series = &glance->top};
    Cell cell = {0};
    for (Index column = 0; !cell.last; column++) {
        cell_read(&at, layout->dialect, &cell);
        if (column == 0)
            glance->corner = cell;
        if (column == 0 ? cell.kind == CELL_NUMBER : holds_numbers(layout, column))
            add_watched(&top, &cell);
    }
}

Glance glance_take(const TableLayout *layout, const char *top, const char *below) {
    Glance glance = {0};
    if (top)
        take_top(layout, top, &glance);
    Watch side = {.series = &glance.side};
    for (const char *at = below;
         row_is_sampled(below, at, glance.rows) && *(at = layout_next_row(layout, at));) {
        if (at + strspn(at, ",;|\t ") == text_line_end(at)) {
            at = text_next_line(at);
            continue;
        }
        glance.rows++;
        Cell cell = {0};
        for (Index column = 0; !cell.last; column++) {
            cell_read(&at, layout->dialect, &cell);
            if (column == 0)
                add_watched(&side, &cell);
            if (holds_numbers(layout, column) && (column > 0 || layout->width == 1))
                add(&glance.body, &cell);
        }
    }
    return glance;
}
