/* Slips in pairing pieces of data: one is sorted otherwise than another, or is part of it. */
#ifndef FALC_PROBLEM_ALIGNMENT_H
#define FALC_PROBLEM_ALIGNMENT_H

#include "problem/builder.h"

/* Warns of each axis that has the names of an earlier one in another order. */
bool alignment_warn(const Builder *builder);

/* Warns if the data under two keys comes from one table, and the first has kept the column that the
 * second starts with. */
bool alignment_warn_of_leak(const Builder *builder, const char *inputs, const char *response);

#endif
