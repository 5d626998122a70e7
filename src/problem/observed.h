/* Which entries of a matrix count. Each result is a sparse matrix, and borrows what it can. */
#ifndef FALC_PROBLEM_OBSERVED_H
#define FALC_PROBLEM_OBSERVED_H

#include "base/warnings.h"
#include "io/labels.h"

/* Those that are not 0. */
bool entries_marked(const Matrix *mask, Arena *arena, Matrix *marked);

/* What a sparse matrix holds where it stores nothing. */
typedef enum { UNSTORED_IS_ZERO, UNSTORED_IS_MISSING } Unstored;

/* Those of `data` that are not NaN and not 0 in `mask`, which may be NULL. Under a mask an entry
 * that is not stored is 0. */
bool entries_observed(const Matrix *data, const Matrix *mask, Unstored unstored, Arena *arena,
                      Matrix *observed);

bool entries_include_nan(const Matrix *data);

/* Warns of rows and columns in which nothing is observed, and says what they come out as. */
bool entries_warn_of_gaps(const Matrix *observed, Legend legend, const char *outcome, Arena *arena,
                          Warnings *warnings);

/* The same for rows or for columns that are already counted. */
bool warn_of_unseen_lines(const char *line, const Labels *labels, Index first, Index unseen,
                          const char *outcome, Warnings *warnings);

#endif
