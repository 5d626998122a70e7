/* Whether a first row or column holds names, where no words say so. */
#ifndef FALC_IO_TABLE_GUESS_H
#define FALC_IO_TABLE_GUESS_H

#include "io/table/glance.h"

typedef struct {
    bool yes;
    bool sure; /* if not, the user is told */
} Guess;

/* For a first row that could be data as well. */
Guess guess_header(const TableLayout *layout, const DataSelection *selection, const Row *first);

/* For a first column of numbers, once the header is settled. */
Guess guess_index(const TableLayout *layout);

/* Whether the column after the labels may hold more of them: a further level, or the index of a
 * table that was read and saved again. */
bool guess_second_index(const TableLayout *layout);

/* Whether a header of this width over the rows from `below` on lacks a name for the labels, as R
 * writes it. It may be a title instead. */
Guess guess_short_header(const TableLayout *layout, const Row *heading, const char *below);

#endif
