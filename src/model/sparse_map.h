/* An expression as one sparse matrix, over the doubles of all the variables end to end. */
#ifndef FALC_MODEL_SPARSE_MAP_H
#define FALC_MODEL_SPARSE_MAP_H

#include "linalg/assembly.h"
#include "model/form.h"

/* Gives K^T, so that a column is a row of K. Its entries are in no order, and one position may have
 * several, which add up. The arena also keeps what lay between the nodes. */
bool sparse_map_create(const Form *form, const Expr *expr, Arena *arena, Sparse *rows);

typedef struct {
    double width;   /* the entries in a row, on average */
    double reach;   /* the doubles of the variables that it uses */
    double largest; /* the entries of the largest matrix on the way to it */
    double work;    /* the entries that are handled in making it */
} SparseSize;

/* An estimate, from the graph alone. */
SparseSize sparse_map_size(const Expr *expr);

#endif
