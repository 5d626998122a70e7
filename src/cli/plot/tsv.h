/* The tables that a solve writes, trace.tsv and sweep.tsv, read back column by column. */
#ifndef FALC_CLI_PLOT_TSV_H
#define FALC_CLI_PLOT_TSV_H

#include "base/arena.h"

typedef struct {
    const char *path;
    const char **names;
    Index columns, rows;
    const char *body; /* the lines below the header */
} Tsv;

bool tsv_read(const char *folder, const char *file, Arena *arena, Tsv *tsv);

/* NONE if no column has that name. */
Index tsv_find(const Tsv *tsv, const char *name);

/* Fills a value for each row; a status counts as 1 if it is optimal, else as 0. Refuses a column of
 * NONE, and a row that is too short. */
bool tsv_column(const Tsv *tsv, Index column, Error *error, double *values);

#endif
