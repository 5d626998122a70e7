/* A row that does not read as data: an empty one, a footer, or a fault to explain. */
#ifndef FALC_IO_TABLE_MISFIT_H
#define FALC_IO_TABLE_MISFIT_H

#include "io/table/plan.h"

typedef struct {
    Reader *reader;
    const TablePlan *plan;
    const char *line;
    bool follows_data;
} Misfit;

/* The last row of several columns, if it holds their totals or only words, such as a source. */
bool misfit_is_footer(const Misfit *misfit, const char *next);

/* Moves `*at` past the row if it may be skipped, or says what is wrong: with the cell `bad`, or if
 * that is NULL, with the row's length. */
bool misfit_skip(const Misfit *misfit, const Cell *bad, Index column, const char **at);

#endif
