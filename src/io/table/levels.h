/* A header of several rows, as pandas writes it for columns of several levels:
 *
 *     ,rating,rating
 *     film,10,20
 *     user,,
 */
#ifndef FALC_IO_TABLE_LEVELS_H
#define FALC_IO_TABLE_LEVELS_H

#include "io/table/layout.h"

/* Where the header's names repeat, its last row becomes the header, or a warning tells of the
 * doubt. */
bool levels_settle(Reader *reader, Layout *layout);

#endif
