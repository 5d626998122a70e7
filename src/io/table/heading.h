/* What stands above a table's data: a title, a header, a row of units. */
#ifndef FALC_IO_TABLE_HEADING_H
#define FALC_IO_TABLE_HEADING_H

#include "io/table/layout.h"

/* Once the kinds of the columns are known: sets the header, and moves the start to the data. */
bool heading_settle(Reader *reader, TableLayout *layout);

#endif
