/* A header of several rows, as pandas writes it for columns of several levels:
 *
 *     ,rating,rating
 *     film,10,20
 *     user,,
 */
#ifndef FALC_IO_TABLE_LEVELS_H
#define FALC_IO_TABLE_LEVELS_H

#include "io/table/layout.h"

/* Its last row becomes the header. Names that repeat without such rows get a warning. */
bool levels_settle(Reader *reader, TableLayout *layout);

#endif
