/* The cells of a table: where they end, and what they hold. */
#ifndef FALC_IO_TABLE_CELL_H
#define FALC_IO_TABLE_CELL_H

#include "io/selection.h"
#include "io/text.h"

typedef struct {
    char separator; /* ' ' stands for any run of spaces and tabs, and ':' for two colons */
    char mark;      /* the decimal one; 0 while either may be */
    const MissingMarks *missing; /* the user's own; or NULL */
} Dialect;

typedef enum {
    CELL_EMPTY,
    CELL_MISSING, /* says so: NA, null, "" */
    CELL_NUMBER,
    CELL_LABEL,   /* words, or a date */
    CELL_GARBLED, /* resembles a number without being one: 12%, 1.2.3 */
    CELL_KINDS,
} CellKind;

typedef struct {
    const char *begin, *end; /* without padding and quotes */
    CellKind kind;
    double value; /* NaN unless a number */
    double imaginary;
    bool is_complex;
    bool quoted;
    bool grouped; /* a number with separators of thousands */
    bool last;    /* of its row */
} Cell;

/* Reads the cell at `*at`, and moves to the next cell or row. */
void cell_read(const char **at, Dialect dialect, Cell *cell);

/* The same without the kind and the value, which take most of the time. */
void cell_split(const char **at, Dialect dialect, Cell *cell);

/* Sets the kind and the value from the cell's text. */
void cell_interpret(Cell *cell, char mark);

/* These need only the text. */

/* Whether it is empty, NaN, or a word for that. */
bool cell_is_gap(const Cell *cell);

/* Whether it is one of the user's marks of a missing value. */
bool cell_is_marked(const Cell *cell, Dialect dialect);

/* #DIV/0!, #NAME? and their translations. */
bool cell_is_spreadsheet_error(const Cell *cell);

bool cell_names_a_total(Cell cell);

bool cell_has_digit(const Cell *cell);

static inline bool cells_are_alike(const Cell *a, const Cell *b) {
    return a->end - a->begin == b->end - b->begin &&
           memcmp(a->begin, b->begin, (size_t)(a->end - a->begin)) == 0;
}

/* In any letter case. The list ends with NULL. */
bool cell_is_one_of(const Cell *cell, const char *const *words);

#endif
