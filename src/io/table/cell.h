/* The cells of a table: where they end, and what they hold. */
#ifndef FALC_IO_TABLE_CELL_H
#define FALC_IO_TABLE_CELL_H

#include "io/text.h"

typedef struct {
    char separator; /* ' ' stands for any run of spaces and tabs */
    char mark;      /* the decimal one; 0 while either may be */
} Dialect;

typedef enum {
    CELL_EMPTY,
    CELL_MISSING, /* says so: NA, null, "" */
    CELL_NUMBER,
    CELL_LABEL,   /* words, or a date */
    CELL_GARBLED, /* resembles a number without being one: 12%, 1.2.3, 1+2i */
    CELL_KINDS,
} CellKind;

typedef struct {
    const char *begin, *end; /* without padding and quotes */
    CellKind kind;
    double value; /* NaN unless a number */
    bool quoted;
    bool grouped; /* a number with separators of thousands */
    bool last;    /* of its row */
} Cell;

/* Reads the cell at `*at`, and moves to the next cell or row. */
void cell_read(const char **at, Dialect dialect, Cell *cell);

/* Sets kind, value and grouped from the cell's text. */
void cell_interpret(Cell *cell, char mark);

#endif
