/* A lasso's path, whose penalties the engine solves and proves many at a time. */
#ifndef FALC_PROBLEM_PATH_LASSO_H
#define FALC_PROBLEM_PATH_LASSO_H

#include "problem/path/path.h"

/* Fills the table from path->rows on, for as long as every fit is proved and the course goes on.
 * Does nothing for any other model. */
bool path_fill_as_lasso(Course *course);

#endif
