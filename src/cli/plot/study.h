/* The figure of a grid: one column of its sweep.tsv over two others. */
#ifndef FALC_CLI_PLOT_STUDY_H
#define FALC_CLI_PLOT_STUDY_H

#include "cli/plot/subject.h"

#include <stdio.h>

/* The names of columns; NULL asks for the default. */
typedef struct {
    const char *x, *y, *z;
} StudyAxes;

/* The columns of the swept keys are those from 1 to this. */
Index study_key_count(const Tsv *table);

bool study_draw(const Subject *sweep, const Tsv *table, StudyAxes chosen, FILE *out);

#endif
