/* The entries of a sparse matrix, from the order of a file to that of a Matrix. */
#ifndef FALC_IO_READ_ENTRIES_H
#define FALC_IO_READ_ENTRIES_H

#include "io/read/reader.h"

/* Gives entry `k` row i and column j, counted from 1. False unless the matrix has that place. */
bool entries_place(Matrix *matrix, Index k, double i, double j);

/* Sorts them in linear time. `arena` owns the matrix's arrays, which may be replaced. */
bool entries_sort(Arena *arena, Matrix *matrix);

/* Also merges those of one position as the source asks. Messages name a place by the legend. */
bool entries_settle_labelled(Reader *reader, Legend legend, Arena *arena, Matrix *matrix);

static inline bool entries_settle(Reader *reader, Arena *arena, Matrix *matrix) {
    return entries_settle_labelled(reader, (Legend){0}, arena, matrix);
}

#endif
