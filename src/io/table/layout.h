/* How a table is laid out, found from its first rows and from what the user says. */
#ifndef FALC_IO_TABLE_LAYOUT_H
#define FALC_IO_TABLE_LAYOUT_H

#include "io/read/reader.h"
#include "io/table/row.h"

/* What most of a column's first cells are, the missing ones apart. */
typedef enum { COLUMN_NUMBERS, COLUMN_WORDS, COLUMN_EMPTY } ColumnKind;

typedef struct {
    Text text;
    Dialect dialect;
    const char *start; /* of the data */
    Index width;       /* cells in a row */
    ColumnKind *kinds;
    Index word_columns;
    bool has_labels; /* or other words in the first column, so a row may start like a comment */

    Row header;         /* `begin` is NULL without one */
    Index unnamed;      /* 1 if it is one cell short */
    Cell index_title;   /* from a row of its own, under a header of several rows; or blank */
    Index index;        /* the column of the rows' labels, or NONE */
    Index leading;      /* the columns before the data: labels, and empty ones */
    Index end;          /* the column after the data: only words and empty ones follow */
    bool index_doubt;   /* the first column is read as data, but may be labels */
    bool index_is_sure; /* the user or the header says that it holds labels, and not only its words
                         */
} TableLayout;

/* All but the decimal mark. Warns of the rows that are skipped, and of a header in doubt. */
bool layout_find(Reader *reader, Text text, TableLayout *layout);

/* The start of the first row from `line` on. */
const char *layout_next_row(const TableLayout *layout, const char *line);

/* Over a single column, a space is part of the name. */
static inline Dialect layout_header_dialect(const TableLayout *layout) {
    bool is_whole = layout->width == 1 && layout->dialect.separator == ' ';
    return is_whole ? (Dialect){'\t', layout->dialect.mark} : layout->dialect;
}

/* The header's names for all columns; leaves NULL without a header. */
bool layout_read_names(const TableLayout *layout, Arena *arena, const Labels **names);

#endif
