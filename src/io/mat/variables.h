/* The variables of a .mat of any version, as matio lists and decodes them. */
#ifndef FALC_IO_MAT_VARIABLES_H
#define FALC_IO_MAT_VARIABLES_H

#include "io/mat/payload.h"

#include <matio.h>

bool variables_load_library(Error *error);

/* It is closed with the arena. */
mat_t *variables_open(const char *path, Arena *arena);

/* Lists the next variable with all that it holds, or sets *ended. Each numeric one gets a
 * PayloadSource for its data. One of a class that matio does not know is an object. */
bool variables_list_next(Reader *reader, mat_t *file, bool *ended);

bool variables_list_all(Reader *reader, const char *path);

NumberType variables_number_type(Index mat_type);

/* "double", "cell"; NULL for a class that does not exist. */
const char *variables_class_name(Index mat_class);

static inline bool variables_are_numeric(Index mat_class) {
    return mat_class >= MAT_C_SPARSE && mat_class <= MAT_C_UINT64;
}

#endif
