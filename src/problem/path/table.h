/* What a path records, a row a penalty, and the choice that follows from it. */
#ifndef FALC_PROBLEM_PATH_TABLE_H
#define FALC_PROBLEM_PATH_TABLE_H

#include "problem/path/path.h"

/* Takes the room, and names the outputs. */
bool path_table_create(Builder *builder, Path *path);

void path_table_set_grid(Path *path, double largest);

/* The rank of the first variable, or its nonzeros. */
Index path_size_of(const Path *path, const Point *point);

/* From a solve on all the data. */
void path_table_note_fit(Path *path, Index row, const Solution *solution);

/* From the folds' `squares`. */
void path_table_note_errors(Path *path, Index row);

/* The row that the user's rule picks among those done; without folds, the last. */
Index path_table_choice(const Path *path);

/* The variables that `history` has for a row, borrowed, and no duals. */
bool path_table_point(const Path *path, Index row, Arena *arena, Point *point);

/* Takes over the rows of stored outputs. False, with no error, if they do not fit this path. */
bool path_table_load(Path *path, const Outputs *stored);

/* As in Extras. */
void path_table_foresee(const Problem *problem, Outputs *outputs);
bool path_table_write(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs);

#endif
