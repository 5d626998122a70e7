/* Columns of words, which are read as codes and then become categories or the ids of triplets. */
#ifndef FALC_IO_SELECT_CODED_H
#define FALC_IO_SELECT_CODED_H

#include "io/select/choice.h"

/* The distinct values of a coded column in order, where 7 and 7.0 are one. Each code in the column
 * becomes its value's place among them. NaN stays. */
Labels *coded_settle(const Dictionary *words, WordOrder order, Arena *arena, Matrix *matrix,
                     Index column);

/* Both replace a dense array of the chosen columns. */
bool categories_decode(Reader *reader, const ColumnChoice *choice, Arena *arena, Array *array);
bool triplets_decode(Reader *reader, const ColumnChoice *choice, Arena *arena, Array *array);

#endif
