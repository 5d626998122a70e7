/* A glance at the first rows of a table, to tell names that are numbers from data. */
#ifndef FALC_IO_TABLE_GLANCE_H
#define FALC_IO_TABLE_GLANCE_H

#include "io/table/layout.h"

/* Some cells, summed up. */
typedef struct {
    Index numbers, fractions; /* the second are those written with decimals */
    Index words, with_digits; /* the second are words with a digit: u17, or a date */
    Index gaps;
    double first, step, last, least, most;
    bool ascends, counts_up; /* its numbers rise; they are whole and rise by 1 */
    bool steps_evenly;       /* they rise, each by as much as the second did */
    bool repeats;            /* a cell does, among the first of them */
} CellSummary;

/*  corner | top
 *  -------+-----
 *  side   | body
 *
 * A corner that is a number also begins the top. A single column is its own body. Columns of words
 * count only as the side. */
typedef struct {
    Cell corner;
    CellSummary top, side, body;
    Index rows; /* below the top */
} Glance;

/* With the row at `top` over those from `below` on. `top` may be NULL. */
Glance glance_take(const TableLayout *layout, const char *top, const char *below);

/* Whether most of its numbers have decimals. */
static inline bool series_is_fractional(const CellSummary *series) {
    return 4 * series->fractions > 3 * series->numbers;
}

/* Whether its numbers could number something: they are whole and differ, or they rise. */
static inline bool series_could_name(const CellSummary *series) {
    return series->numbers > 0 && series->gaps == 0 && !series->repeats &&
           (series->fractions == 0 || (series->ascends && series->numbers > 2));
}

#endif
