/* A cell as a name. */
#ifndef FALC_IO_TABLE_LABEL_H
#define FALC_IO_TABLE_LABEL_H

#include "io/dictionary.h"
#include "io/table/cell.h"

/* Before a label in a .csv, this keeps a spreadsheet from running it as a formula. */
#define LABEL_GUARD '\''

bool label_needs_guard(const char *name);

/* Whether a cell with this text would be neither a number nor missing. */
bool label_is_words(const char *name);

/* The cell's text without its guard, and with doubled quotes single. */
const char *label_read(const Cell *cell, WordPool *pool);

#endif
