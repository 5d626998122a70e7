/* The `solver` object of a problem file. */
#ifndef FALC_PROBLEM_SOLVER_KEYS_H
#define FALC_PROBLEM_SOLVER_KEYS_H

#include "base/warnings.h"
#include "model/settings.h"
#include "problem/keys.h"

extern const Key SOLVER_KEYS[];

Check check_solver;

/* From a checked document. */
Settings solver_read(const ProblemTree *tree);

bool solver_warn_of_unused(const Settings *settings, Warnings *warnings);

#endif
