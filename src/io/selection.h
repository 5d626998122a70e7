/* Which part of a file is wanted, and what it means: the keys of the object form of data. */
#ifndef FALC_IO_SELECTION_H
#define FALC_IO_SELECTION_H

#include "base/index.h"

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

/* Starts zeroed, which takes everything as it is. */
typedef struct {
    Answer header, index; /* whether a table's first row, or column, holds names */
    Picks rows, columns, except;
    Picks categories;
    Picks triplets; /* the columns of row, column and perhaps value; none for the first three */
    bool transpose;
} Selection;

static inline bool selection_is_blank(const Selection *s) {
    return !s->header && !s->index && !s->rows.items && !s->columns.items && !s->except.items &&
           !s->categories.items && !s->triplets.items && !s->transpose;
}

#endif
