/* The entries of a sparse matrix, from the order of a file to that of a Matrix. */
#ifndef FALC_IO_READ_ENTRIES_H
#define FALC_IO_READ_ENTRIES_H

#include "io/read/reader.h"

/* Gives entry `k` row i and column j, counted from 1. False unless the matrix has that place. */
bool entries_place(Matrix *matrix, Index k, double i, double j);

/* Sorts them in linear time, and merges those of one position as the source asks. `arena` owns the
 * matrix's arrays, which may be replaced. */
bool entries_settle(Reader *reader, Arena *arena, Matrix *matrix);

#endif
