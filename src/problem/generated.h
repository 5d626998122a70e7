/* The key `generate`, which stands for a problem's data and truth: an instance made in memory. */
#ifndef FALC_PROBLEM_GENERATED_H
#define FALC_PROBLEM_GENERATED_H

#include "problem/keys.h"

Check check_generate;

/* The rest do nothing to a problem without the key. */

/* Adds the keys that the problem file of `falc generate` has, with empty lists for the data. */
bool generated_add_keys(ProblemTree *tree, const char *type);

/* Once the tree is checked: enters the data among its files, with "" for a path. */
bool generated_add_files(ProblemTree *tree, const char *type);

/* Makes the instance that the key asks for now, and puts it in those files. It lives in `arena`. */
bool generated_load(ProblemTree *tree, const char *type, Arena *arena);

#endif
