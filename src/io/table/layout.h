/* How a table is laid out, found from its first rows. */
#ifndef FALC_IO_TABLE_LAYOUT_H
#define FALC_IO_TABLE_LAYOUT_H

#include "io/read/reader.h"
#include "io/table/row.h"

enum { SAMPLE_ROWS = 64 };

typedef struct {
    Text text;
    Dialect dialect;
    const char *start;       /* of the data */
    Index width;             /* cells in a row */
    Index leading, trailing; /* columns of labels at either end */
    Index named;             /* columns up to the last that a header names */
} Layout;

/* Sets the separator, and moves the start past a line that declares it. */
void layout_find_separator(Layout *layout);

/* Sets the decimal mark from the data; fails if it could be either. */
bool layout_find_mark(Reader *reader, Layout *layout);

/* All of it. Warns of the rows and columns that are skipped. */
bool layout_find(Reader *reader, Text text, Layout *layout);

#endif
