/* Algebra on the small matrices that every rank holds. A decomposition is the first rank's, sent to
 * the others: machines that round differently might else choose other signs, or another rank.
 * Each function passes a tile without entries (`at` is NULL) through, so a chain needs one test. */
#ifndef FALC_METHODS_PANELS_SMALL_H
#define FALC_METHODS_PANELS_SMALL_H

#include "linalg/tile.h"

static inline Tile doubles_of(const double *values, Index rows, Index cols) {
    return tile_of(values, DOUBLE, rows, cols);
}

/* Zeros, in double. */
Tile small_create(Index rows, Index cols, Arena *arena);

Tile small_copy(Tile a, Precision precision, Arena *arena);

/* op(A) op(B) */
Tile small_product(Tile a, Orientation of_a, Tile b, Orientation of_b, Arena *arena);

/* Copies the upper triangle to the lower. */
Tile small_symmetric(Tile upper);

/* The singular values, descending, of any matrix with this Gram matrix. Its right vectors replace
 * the Gram matrix. NULL on failure. */
double *small_roots(Tile gram, Arena *arena);

/* The thin SVD; *right may be left out. NULL on failure. */
double *small_svd(Tile a, Arena *arena, Tile *left, Tile *right);

/* A = Q R, where Q replaces A. Returns R. */
Tile small_qr(Tile a, Arena *arena);

/* W such that B W is orthonormal, given B^T B summed in that precision. It has no column for a
 * direction that is lost in the rounding, however B's columns are scaled. */
Tile small_whitening(Tile gram, Precision precision, Arena *arena);

/* Its rounding unit. */
double precision_epsilon(Precision precision);

#endif
