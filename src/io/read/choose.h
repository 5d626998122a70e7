/* Which of a file's variables the user means. */
#ifndef FALC_IO_READ_CHOOSE_H
#define FALC_IO_READ_CHOOSE_H

#include "io/read/reader.h"

/* The one that the source names, of any class. If there is none, the error lists what there is.
 * In a table the name is a column's, and goes into the reader's selection. */
const FileVariable *choose_named(Reader *reader);

/* The one to load: that named; else the key's; else the only one with numbers. */
const FileVariable *choose_matrix(Reader *reader);

/* False when the source names a variable that cannot lie under this top-level one. */
bool choose_may_need(const Reader *reader, const char *name);

#endif
