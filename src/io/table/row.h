/* A row of a table, summed up. */
#ifndef FALC_IO_TABLE_ROW_H
#define FALC_IO_TABLE_ROW_H

#include "io/table/cell.h"

/* A layout is found from so many rows, or from fewer if they are long. */
enum { SAMPLE_ROWS = 64, LEAST_SAMPLE_ROWS = 8, SAMPLE_BYTES = 1 << 18 };

/* Whether a sample that has `count` rows from `first` on takes the row at `line` too. */
static inline bool row_is_sampled(const char *first, const char *line, Index count) {
    return count < (line - first < SAMPLE_BYTES ? SAMPLE_ROWS : LEAST_SAMPLE_ROWS);
}

typedef struct {
    const char *begin, *next;
    Index width;
    Index of_kind[CELL_KINDS];
    Index leading; /* cells up to the last label before any number */
    Index blank;   /* empty cells at its start */
    Index filled;  /* cells up to the last that is not empty */
    Cell first;
    bool counts_up; /* it has numbers, and they are integers that rise by 1 */
    double least;   /* the first of them */
} Row;

/* For the first character of a line that is not blank. A spreadsheet's #N/A is a cell. */
bool row_is_comment(const char *start);

/* The start of the first line from `line` on that is neither blank nor a comment. */
const char *row_find(const char *line);

static inline bool row_has_digit(const char *line) {
    return line + strcspn(line, "0123456789\n") < text_line_end(line);
}

Row row_survey(const char *line, Dialect dialect);

static inline bool row_is_empty(const Row *row) {
    return row->filled == 0;
}

static inline Excerpt row_excerpt(const char *line) {
    return text_excerpt(line, text_line_end(line));
}

#endif
