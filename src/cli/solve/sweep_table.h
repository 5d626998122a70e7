/* sweep.tsv: a row for each step of a sweep, with its values and the figures of its summary. */
#ifndef FALC_CLI_SOLVE_SWEEP_TABLE_H
#define FALC_CLI_SOLVE_SWEEP_TABLE_H

#include "cli/json.h"
#include "problem/sweep.h"

typedef struct {
    const Sweep *sweep;
    const cJSON *sample; /* a summary, which shows what figures the problem has; or NULL */
    FILE *stream;
} SweepTable;

void sweep_table_write_header(const SweepTable *table);

/* A figure that the summary lacks is NaN. */
void sweep_table_write_row(const SweepTable *table, Index step, const cJSON *summary);

#endif
