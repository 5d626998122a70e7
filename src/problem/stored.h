/* The matrices of a result folder, in whichever format it was written. */
#ifndef FALC_PROBLEM_STORED_H
#define FALC_PROBLEM_STORED_H

#include "io/read.h"
#include "problem/outputs.h"

/* Replaces each item of `outputs` by the matrix of that name in the folder, and drops those that
 * are not there. A matrix is dense unless its item was sparse. */
bool stored_read(const char *folder, Arena *arena, Outputs *outputs);

/* One of them as it is stored, in a folder of a known format. */
bool stored_read_array(const char *folder, Format format, const char *name, bool with_legend,
                       Arena *arena, Array *array);

/* Whether the summary's `variables` has this name. */
bool stored_is_listed(const StoredResult *result, const char *name);

/* The summary's member under a name such as "rank" or "refit.noise", or NULL. */
const cJSON *stored_figure(const StoredResult *result, const char *name);

#endif
