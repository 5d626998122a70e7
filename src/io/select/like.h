/* Reading new data like that of an earlier fit: see DataSource.like. */
#ifndef FALC_IO_SELECT_LIKE_H
#define FALC_IO_SELECT_LIKE_H

#include "io/read/reader.h"

/* The code, among `columns`, of the column that a fit's name comes from, or NONE. That is the name
 * itself, and then *level is NULL; or the "League" of "League=N", and then *level is the "N". */
Index like_find_column(const Dictionary *columns, const char *name, const char **level,
                       Arena *scratch);

/* Picks that hold every name which the data may have, to help in finding a table's header. */
bool like_guess_picks(const Labels *like, Arena *scratch, Picks *picks);

/* Sets the reader's selection to the columns and categories that the fit had, and its `like`.
 * `names` are the data's. If it has none, that is done only where the fit's categories were
 * picked by number. */
bool like_select(Reader *reader, const Labels *names);

#endif
