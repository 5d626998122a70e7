/* The key `path`, and the outputs that it brings. */
#ifndef FALC_PROBLEM_PATH_H
#define FALC_PROBLEM_PATH_H

#include "fit/path/penalty_path.h"
#include "problem/driver.h"
#include "problem/folds.h"

Check check_path_key;

/* clang-format off */
#define PATH_KEY {"path", check_path_key, OPTIONAL}
/* clang-format on */

/* Call once the model is built, at a penalty of 1. Does nothing without the key. The kind's data is
 * the type's state. `samples` is NULL for a kind without folds. */
bool path_read(Builder *builder, const PathKind *kind, const Samples *samples);

/* What a path holds beside one solve; 0 without one. */
double path_bytes(const Problem *problem);

#endif
