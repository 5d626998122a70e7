/* The rows of a table, read by a plan. */
#ifndef FALC_IO_TABLE_ROWS_H
#define FALC_IO_TABLE_ROWS_H

#include "io/table/plan.h"

typedef struct {
    Matrix room; /* of the chosen columns, which are longer than they need be */
    Index count;
    Labels *labels; /* or NULL */
    Index from, to; /* the table's columns beyond these have only empty cells */
} Rows;

/* Warns of each kind of row that it skips. */
bool rows_read(Reader *reader, const TablePlan *plan, Arena *arena, Rows *rows);

#endif
