/* The problem files that operands stand for. */
#ifndef FALC_CLI_SOLVE_FIND_H
#define FALC_CLI_SOLVE_FIND_H

#include "problem/document.h"

/* A folder gives the .json files below it in sorted order, leaving out what is hidden and what
 * belongs to a result. Any other operand gives itself. */
bool find_problems(char *const *operands, Index count, Arena *arena, Strings *paths);

/* By their bytes, whatever the locale. */
void sort_paths(Strings paths);

#endif
