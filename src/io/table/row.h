/* A row of a table, summed up. */
#ifndef FALC_IO_TABLE_ROW_H
#define FALC_IO_TABLE_ROW_H

#include "io/table/cell.h"

typedef struct {
    const char *begin, *next;
    Index width;
    Index of_kind[CELL_KINDS];
    Index leading,
        trailing; /* cells up to the last label before any number; from the first after */
    Index blank;  /* empty cells at its start */
    Index filled; /* cells up to the last that is not empty */
    Cell first;
    bool counts_up; /* it has numbers, and they are integers that rise by 1 */
    double least;   /* the first of them */
} Row;

/* The start of the first line from `line` on that is neither blank nor a comment. */
const char *row_find(const char *line);

static inline bool row_has_digit(const char *line) {
    return line + strcspn(line, "0123456789\n") < text_line_end(line);
}

Row row_survey(const char *line, Dialect dialect);

static inline bool row_is_empty(const Row *row) {
    return row->filled == 0;
}

/* Numbers, with labels at its ends at most. */
static inline bool row_is_data(const Row *row) {
    return row->of_kind[CELL_NUMBER] > 0 && row->of_kind[CELL_GARBLED] == 0 &&
           row->of_kind[CELL_LABEL] <= row->leading + row->trailing;
}

#endif
