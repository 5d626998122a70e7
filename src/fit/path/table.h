/* What a path records, a row a penalty, and the choice that follows from it. */
#ifndef FALC_FIT_PATH_TABLE_H
#define FALC_FIT_PATH_TABLE_H

#include "fit/path/penalty_path.h"

/* The penalty of a row, over the first. */
double path_relative_penalty(const PenaltyPath *path, Index row);

/* The rank of the first variable, or its nonzeros. */
Index path_size_of(const PenaltyPath *path, const Point *point);

/* Enters a solve on all the samples. */
void path_record_fit(PenaltyPath *path, Index row, const Point *point,
                     const Certificate *certificate);

/* Enters a fold's next row, from its weighted sum of squared held-out errors. */
void path_record_fold(PenaltyPath *path, Index fold, double squares);

typedef struct {
    double mean, standard_error;
} HeldOutError;

/* Over the folds of a row, each counted by its weight. */
HeldOutError path_held_out_error(const PenaltyPath *path, Index row);

/* The row that the user's rule picks among those done; without folds, the last. */
Index path_choice(const PenaltyPath *path);

/* The variables that the history has for a row, borrowed, and no multipliers. */
bool path_point(const PenaltyPath *path, Index row, Arena *arena, Point *point);

/* The rows of `fold_errors` that any fold has reached. */
Index path_fold_rows(const PenaltyPath *path);

/* Forgets all from this row on. */
void path_truncate(PenaltyPath *path, Index rows);

/* What a result keeps of a path. */
typedef struct {
    const Matrix *table, *fold_errors, *history[MAX_PATH_VARIABLES]; /* NULL if absent */
} StoredPath;

/* Takes over its rows. False, with no error and no change, if they do not fit this path. */
bool path_restore(PenaltyPath *path, const StoredPath *stored);

#endif
