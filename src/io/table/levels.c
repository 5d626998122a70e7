#include "io/table/levels.h"

enum { MAX_LEVELS = 4 };

static bool names_repeat(const TableLayout *layout) {
    const char *at = layout->header.begin;
    for (Cell cell = {0}, before = {0}; !cell.last; before = cell) {
        cell_split(&at, layout->dialect, &cell);
        if (before.begin && cell.begin < cell.end && cells_are_alike(&cell, &before))
            return true;
    }
    return false;
}

static bool holds_only_a_title(const Row *row) {
    return row->filled == 1 && row->first.kind == CELL_LABEL;
}

/* Names that do not repeat have words beside an empty corner under them. */
static bool has_second_level(const TableLayout *layout) {
    Row below = row_survey(layout->header.next, layout->dialect);
    return layout->header.blank == 1 && below.blank == 1 &&
           below.of_kind[CELL_LABEL] == layout->width - 1;
}

bool levels_settle(Reader *reader, TableLayout *layout) {
    if (!layout->header.begin || layout->width < 3)
        return true;
    bool repeats = names_repeat(layout);
    if (!repeats && !has_second_level(layout))
        return true;
    Index line = text_line_number(layout->text, layout->header.begin);
    Row last = layout->header;
    for (Index level = 1; level <= (repeats ? MAX_LEVELS : 2) && *last.next; level++) {
        Row row = row_survey(last.next, layout->dialect);
        if (row.width != layout->width)
            break;
        if (level > 1 && holds_only_a_title(&row)) {
            layout->header = last;
            layout->index_title = row.first;
            layout->start = row.next;
            return reader_warn(
                reader, "took lines %" PRI_INDEX " to %" PRI_INDEX " as a header of several rows",
                line, line + level);
        }
        if (row.filled < row.width && level > 1)
            break;
        last = row;
    }
    return !repeats || reader->selection.header == ANSWER_YES ||
           reader_warn(reader,
                       "the names on line %" PRI_INDEX
                       " repeat; if the header has more rows, keep only its last, and if not, set "
                       "\"header\": true",
                       line);
}
