/* A term on the observed entries of a matrix has a column of multipliers, one for each such entry
 * in column-major order. This maps that column to panels and back, without a list of positions. */
#ifndef FALC_LINALG_PACKING_H
#define FALC_LINALG_PACKING_H

#include "linalg/panels.h"

/* A segment is a stretch of a panel that is contiguous in the matrix: one column of it, or all of
 * it if the matrix is wide. They are numbered in the matrix's order. */
typedef struct {
    Panels panels;
    Matrix data;    /* NaN where nothing is observed */
    Index observed; /* on all ranks */
    Index segments;
    Index *starts, *counts; /* of each segment's entries in the column */
} Packing;

bool packing_create(const Panels *panels, const Matrix *data, Arena *arena, Packing *packing);

/* Reads panel k from such a column, with 0 where its panel `data` is NaN. */
bool packing_read(const Packing *packing, Index k, const Matrix *column, const double *data,
                  double *spare, double *out);

/* The column of the observed entries of `full`, lazily. It must be read on one thread. */
bool packing_pack(const Packing *packing, const Matrix *full, Arena *arena, Matrix *column);

#endif
