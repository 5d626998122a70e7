#include "io/table/row.h"

#include <ctype.h>
#include <math.h>

bool row_is_comment(const char *start) {
    if (*start != '#')
        return *start == '%';
    Cell first = {.begin = start, .end = start + strcspn(start, ",;| \t\n")};
    bool begins_sentence = *first.end == ' ' && islower((unsigned char)first.end[1]);
    return begins_sentence || !(cell_is_gap(&first) || cell_is_spreadsheet_error(&first));
}

const char *row_find(const char *line) {
    for (;; line = text_next_line(line)) {
        const char *c = text_skip_blanks(line);
        if (!*c)
            return c;
        if (*c != '\n' && !row_is_comment(c))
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
    for (Cell cell = {0}; !cell.last; row.of_kind[cell.kind]++) {
        cell_read(&row.next, dialect, &cell);
        if (row.width++ == 0)
            row.first = cell;
        if (cell.kind != CELL_EMPTY)
            row.filled = row.width;
        else if (row.filled == 0)
            row.blank++;
        if (cell.kind == CELL_NUMBER)
            count_number(&row, cell.value);
        else if (cell.kind == CELL_LABEL && row.of_kind[CELL_NUMBER] == 0)
            row.leading = row.width;
    }
    return row;
}
