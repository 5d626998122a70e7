/* A fast path against the plain one. */
#ifndef FALC_TESTS_FAST_PATHS_H
#define FALC_TESTS_FAST_PATHS_H

#include "models.h"

/* Whether a line of the model's explanation starts with `words`. */
bool test_explanation_says(Fixture *f, const Model *model, const char *words);

/* Proves the model by the path whose explanation starts with `words`, without a plain step. FALC
 * alone must then prove the same optimum. */
Solution test_fast_path(Fixture *f, const Model *model, const char *words, double tol);

#endif
