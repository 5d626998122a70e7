#include "io/table/levels.h"

enum { MAX_LEVELS = 4 };

static bool names_repeat(const Layout *layout) {
    const char *at = layout->header.begin;
    for (Cell cell = {0}, before = {0}; !cell.last; before = cell) {
        cell_split(&at, layout->dialect, &cell);
        if (before.begin && cell.begin < cell.end &&
            cell.end - cell.begin == before.end - before.begin &&
            memcmp(cell.begin, before.begin, (size_t)(cell.end - cell.begin)) == 0)
            return true;
    }
    return false;
}

static bool holds_only_a_title(const Row *row) {
    return row->filled == 1 && row->first.kind == CELL_LABEL;
}

bool levels_settle(Reader *reader, Layout *layout) {
    if (!layout->header.begin || layout->width < 3 || !names_repeat(layout))
        return true;
    Index line = text_line_number(layout->text, layout->header.begin);
    Row last = layout->header;
    for (Index level = 1; level <= MAX_LEVELS && *last.next; level++) {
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
    return reader->selection.header == ANSWER_YES ||
           reader_warn(reader,
                       "the names on line %" PRI_INDEX
                       " repeat; if the header has more rows, keep only its last, and if not, set "
                       "\"header\": true",
                       line);
}
