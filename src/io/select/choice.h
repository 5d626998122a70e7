/* The columns of a file that a selection takes, and what it makes of them. A table reads only
 * these; any other format is read whole first. */
#ifndef FALC_IO_SELECT_CHOICE_H
#define FALC_IO_SELECT_CHOICE_H

#include "io/dictionary.h"
#include "io/read/reader.h"
#include "io/select/picks.h"

typedef struct {
    Places places;
    bool *left_out; /* by place: whether "except" names it */
    /* For each chosen column of categories or ids, its words; its entries are then their codes.
     * NULL for a column of numbers. */
    Dictionary **words;
    Index unnumbered; /* as in the Axis */
} ColumnChoice;

/* Unless they are picked, it takes the places from `axis.unnumbered` up to `end`. */
bool choice_make(const DataSelection *selection, PickAxis axis, Index end, Arena *scratch,
                 ColumnChoice *choice);

/* Turns the array of the chosen columns into the matrix that its categories or triplets make. */
bool choice_decode(Reader *reader, const ColumnChoice *choice, Arena *arena, Array *array);

#endif
