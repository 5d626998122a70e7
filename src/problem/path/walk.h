/* The loop over a path's penalties and folds. */
#ifndef FALC_PROBLEM_PATH_WALK_H
#define FALC_PROBLEM_PATH_WALK_H

#include "problem/path/path.h"

/* Solves all the data at the penalty of a row, which becomes path->chosen. The answer is
 * path->whole.latest, and goes into the table unless the course was stopped. Without a `start`,
 * it begins at the answer before. */
bool path_visit(Course *course, Index row, const Point *start);

/* Fills the table from path->rows on, until it is full, the error has turned or the course stops.
 * `start` may be NULL, and serves at the row `start_row`. */
bool path_walk(Course *course, const Point *start, Index start_row);

#endif
