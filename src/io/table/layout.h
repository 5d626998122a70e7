/* How a table is laid out, found from its first rows. */
#ifndef FALC_IO_TABLE_LAYOUT_H
#define FALC_IO_TABLE_LAYOUT_H

#include "io/read/reader.h"
#include "io/table/row.h"

enum { SAMPLE_ROWS = 64 };

typedef struct {
    Text text;
    Dialect dialect;
    const char *start;          /* of the data */
    Index width;                /* cells in a row */
    Index leading, trailing;    /* columns of labels at either end */
    Index named_from, named_to; /* the columns that a header names; from > to without one */
} Layout;

/* Sets the separator, and moves the start past a line that declares it. Fails if commas could as
 * well be the decimal marks of a single column. */
bool layout_find_separator(Reader *reader, Layout *layout);

/* Sets the decimal mark from the data; fails if it could be either. */
bool layout_find_mark(Reader *reader, Layout *layout);

/* All of it. Warns of the rows and columns that are skipped. */
bool layout_find(Reader *reader, Text text, Layout *layout);

#endif
