#include "io/table/row.h"

#include <math.h>

const char *row_find(const char *line) {
    for (;; line = text_next_line(line)) {
        const char *c = text_skip_blanks(line);
        /* A spreadsheet's #N/A and #DIV/0! are cells. */
        bool is_cell = strncmp(c, "#N/A", 4) == 0 ||
                       (*c == '#' && c[1 + strspn(c + 1, "ADEFILMNRUV/0")] == '!' && c[1] != '!');
        if (!*c)
            return c;
        if (is_cell || (*c != '\n' && *c != '#' && *c != '%'))
            return line;
    }
}

static void count_number(Row *row, double value) {
    Index before = row->of_kind[CELL_NUMBER];
    if (before == 0)
        row->least = value;
    row->counts_up = before == 0 ? value == floor(value)
                                 : row->counts_up && value == row->least + (double)before;
}

Row row_survey(const char *line, Dialect dialect) {
    Row row = {.begin = line, .next = line};
    Index first_trailing = -1;
    for (Cell cell = {0}; !cell.last; row.of_kind[cell.kind]++) {
        cell_read(&row.next, dialect, &cell);
        if (row.width++ == 0)
            row.first = cell;
        if (cell.kind != CELL_EMPTY)
            row.filled = row.width;
        else if (row.filled == 0)
            row.blank++;
        if (cell.kind == CELL_NUMBER) {
            count_number(&row, cell.value);
            first_trailing = -1;
        } else if (cell.kind == CELL_LABEL && row.of_kind[CELL_NUMBER] == 0) {
            row.leading = row.width;
        } else if (cell.kind == CELL_LABEL && first_trailing < 0) {
            first_trailing = row.width - 1;
        }
    }
    row.trailing = first_trailing < 0 ? 0 : row.width - first_trailing;
    return row;
}
