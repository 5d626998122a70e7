/* Which part of a file is wanted, and what it means: the keys of the object form of data. */
#ifndef FALC_IO_SELECTION_H
#define FALC_IO_SELECTION_H

#include "base/index.h"

#include <float.h>
#include <math.h>

/* A row or column, or a range of them. */
typedef struct {
    const char *text; /* a name, or else a number or a range such as 1:64; NULL for `number` */
    Index number;     /* from 1 */
} Pick;

/* `items` is NULL for a key that was not given. */
typedef struct {
    const Pick *items;
    Index count;
} Picks;

typedef enum { ANSWER_UNSAID, ANSWER_YES, ANSWER_NO } Answer;

/* Further marks of a missing value. */
typedef struct {
    const char **words; /* up to a NULL; or NULL if there are no marks at all */
    double *numbers;
    Index number_count;
} MissingMarks;

/* A mark such as -9999.9 or 1e20 may have been stored in single precision. */
static inline bool marks_hold_number(const MissingMarks *marks, double value) {
    for (Index k = 0; k < marks->number_count; k++) {
        double mark = marks->numbers[k];
        bool is_integer = mark == floor(mark) && fabs(mark) < 1 / DBL_EPSILON;
        if (value == mark || (!is_integer && fabs(mark) <= FLT_MAX && value == (float)mark))
            return true;
    }
    return false;
}

/* Starts zeroed, which takes everything as it is. */
typedef struct {
    Index first_line, last_line; /* of a text file, from 1; 0 if not given */
    MissingMarks missing;
    Index axis;           /* that counts frames or samples, from 1; 0 for the last */
    Answer pages, color;  /* whether to read all of a TIFF; whether to keep red, green and blue */
    Answer header, index; /* whether a table's first row, or column, holds names */
    Picks rows, columns, except;
    Picks categories;
    Picks triplets; /* the columns of row, column and perhaps value; none for the first three */
    bool transpose;
} DataSelection;

static inline bool selection_is_blank(const DataSelection *s) {
    return !s->first_line && !s->missing.words && !s->axis && !s->pages && !s->color &&
           !s->header && !s->index && !s->rows.items && !s->columns.items && !s->except.items &&
           !s->categories.items && !s->triplets.items && !s->transpose;
}

#endif
