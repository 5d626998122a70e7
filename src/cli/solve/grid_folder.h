/* The result folder of a grid. It is filled in place, and by several shards at once: each appends
 * its summaries to the journal, and ends by writing the table of all that the journal holds. A lock
 * makes them take turns, so whichever ends last writes the whole table. */
#ifndef FALC_CLI_SOLVE_GRID_FOLDER_H
#define FALC_CLI_SOLVE_GRID_FOLDER_H

#include "cli/solve/run.h"

/* Joins the folder if it holds this very grid. Any other result there is replaced. */
bool grid_folder_open(const Run *run);

/* Appends whole lines to the journal. */
bool grid_folder_append(const Run *run, const char *lines);

/* Writes the table, and leaves the journal one line a cell, in the grid's order. */
bool grid_folder_tabulate(const Run *run);

#endif
