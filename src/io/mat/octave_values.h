/* The numbers of a variable in Octave's text format. */
#ifndef FALC_IO_MAT_OCTAVE_VALUES_H
#define FALC_IO_MAT_OCTAVE_VALUES_H

#include "io/read/reader.h"

typedef enum {
    LISTED_BY_ROWS,
    LISTED_BY_COLUMNS,
    LISTED_DIAGONAL,
    LISTED_TRIPLETS, /* row, column, value */
    LISTED_RANGE,    /* base, limit, increment */
} OctaveListing;

typedef struct {
    OctaveListing listing;
    const char *start;
    Index words;
} OctaveValues;

/* Checks the count of words against the variable's axes and, if sparse, its `stored` entries. Then
 * makes it loadable. A range gets its axes here. */
bool octave_values_attach(Reader *reader, OctaveValues values, Index stored,
                          FileVariable *variable);

#endif
