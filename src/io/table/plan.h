/* What becomes of each column of a table. */
#ifndef FALC_IO_TABLE_PLAN_H
#define FALC_IO_TABLE_PLAN_H

#include "io/select/choice.h"
#include "io/table/layout.h"

typedef enum {
    USE_NUMBER,
    USE_CODE,    /* a category or an id */
    USE_LABEL,   /* that of the row */
    USE_NOTHING, /* whatever it holds */
    USE_WORDS,   /* none either, but the user did not ask for that: a number here is an error */
} Use;

typedef struct {
    TableLayout layout;
    const Labels *names; /* of all columns, or NULL */
    ColumnChoice choice;
    Use *uses;      /* by column */
    Index *targets; /* by column: its place among those chosen; of several, the last */
} TablePlan;

/* Warns of columns left out unasked, and of labels in doubt. The names are `arena`'s. */
bool plan_make(Reader *reader, Text text, Arena *arena, TablePlan *plan);

/* Once the rows are read: warns if the column that became their labels holds measurements. */
bool plan_doubt_labels(Reader *reader, const TablePlan *plan, const Labels *labels);

/* "column 'League'", or "column 3", numbered as the keys number it. */
typedef struct {
    char text[sizeof(Excerpt) + 16];
} ColumnName;

ColumnName plan_name_column(const TablePlan *plan, Index column);

#endif
