/* What verify can tell of a path without solving it again. Only the chosen penalty has its
 * multipliers stored, and the folds leave nothing but their errors. */
#ifndef FALC_PROBLEM_PATH_RECHECK_H
#define FALC_PROBLEM_PATH_RECHECK_H

#include "problem/path/path.h"

/* As Extras.check, once the path is recalled. */
bool path_recheck(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong);

#endif
