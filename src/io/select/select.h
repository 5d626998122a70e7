/* A selection, applied to an array that was loaded. */
#ifndef FALC_IO_SELECT_SELECT_H
#define FALC_IO_SELECT_SELECT_H

#include "io/read/reader.h"

/* The axes; then the marks of missing values and the columns, with their categories or triplets,
 * unless the loader has seen to those; then the columns of a matrix that triplets made; then rows;
 * then the transpose. */
bool select_apply(Reader *reader, bool columns_are_chosen, Arena *arena, Array *array);

#endif
