/* What separates a table's cells, and what marks its decimals. */
#ifndef FALC_IO_TABLE_DIALECT_H
#define FALC_IO_TABLE_DIALECT_H

#include "io/table/layout.h"

/* Also moves the start past a line that declares it. Fails if commas could as well be the decimal
 * marks of a single column. */
bool dialect_find_separator(Reader *reader, TableLayout *layout);

/* From the columns that are read as numbers. Fails if it could be either. */
bool dialect_find_mark(Reader *reader, const bool *is_numeric, TableLayout *layout);

#endif
