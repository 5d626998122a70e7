/* Real matrices in either precision, which may lie inside a larger array. These calls start no
 * threads of ours, so they may run in the lanes of tile_run_lanes. */
#ifndef FALC_LINALG_TILE_H
#define FALC_LINALG_TILE_H

#include "linalg/blas.h"

typedef enum { SINGLE = sizeof(float), DOUBLE = sizeof(double) } Precision;

typedef struct {
    void *at;
    Precision precision;
    Index rows, cols;
    Index stride; /* from one column to the next, in entries */
} Tile;

static inline Tile tile_of(const void *at, Precision precision, Index rows, Index cols) {
    return (Tile){(void *)at, precision, rows, cols, rows};
}

static inline Tile tile_rows(Tile tile, Index first, Index count) {
    return (Tile){(char *)tile.at + first * tile.precision, tile.precision, count, tile.cols,
                  tile.stride};
}

static inline Tile tile_columns(Tile tile, Index first, Index count) {
    return (Tile){(char *)tile.at + first * tile.stride * tile.precision, tile.precision, tile.rows,
                  count, tile.stride};
}

static inline Index tile_size(Tile tile) {
    return tile.rows * tile.cols;
}

/* C = alpha op(A) op(B) + beta C, all in one precision. */
void tile_product(double alpha, Tile a, Orientation of_a, Tile b, Orientation of_b, double beta,
                  Tile c);

/* sums += A^T B. A product in single precision passes through `spare`, as large as the sums. */
void tile_add_product(Tile a, Tile b, void *spare, double *sums);

/* The same for the upper triangle of A^T A. */
void tile_add_gram(Tile a, void *spare, double *sums);

/* to = scale x from, in any precisions. */
void tile_convert(double scale, Tile from, Tile to);

/* to = scale x from^T, where `to` is in double. */
void tile_transpose(double scale, Tile from, Tile to);

/* How many lanes may call BLAS at once. */
int tile_lanes(void);

/* Calls work(context, lane) for each lane, side by side. A single lane gets the threads of BLAS. */
void tile_run_lanes(int lanes, void (*work)(void *context, int lane), void *context);

#endif
