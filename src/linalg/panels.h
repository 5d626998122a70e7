/* A matrix cut across its long side: into a share for each rank, and that into panels that fit the
 * cache. A wide matrix is seen transposed, so a panel always has the short side as its columns. */
#ifndef FALC_LINALG_PANELS_H
#define FALC_LINALG_PANELS_H

#include "base/buffer.h"
#include "linalg/lazy.h"
#include "linalg/tile.h"

typedef struct {
    Shape shape; /* of the matrix */
    bool wide;
    Index length, cols; /* its long side and its short one */
    Index first, rows;  /* this rank's share of the long side */
    Index height, count;
} Panels;

Panels panels_of(Shape shape);

/* The window of so many rows of the long side. */
Window panels_window(const Panels *panels, Index first, Index rows);

static inline Window panels_share(const Panels *panels) {
    return panels_window(panels, panels->first, panels->rows);
}

static inline Index panel_rows(const Panels *panels, Index k) {
    return index_min(panels->height, panels->rows - k * panels->height);
}

static inline Window panel_window(const Panels *panels, Index k) {
    return panels_window(panels, panels->first + k * panels->height, panel_rows(panels, k));
}

/* The entries of the largest panel. */
static inline Index panels_room(const Panels *panels) {
    return panels->height * panels->cols;
}

/* Panel k of an array that holds the share panel after panel, with so many columns. */
static inline Tile panel_tile(const Panels *panels, Index k, const void *array, Precision precision,
                              Index cols) {
    return tile_of((const char *)array + k * panels->height * cols * precision, precision,
                   panel_rows(panels, k), cols);
}

/* Reads panel k of a matrix, through `spare` if it is wide. */
bool panel_read(const Panels *panels, Index k, const Matrix *matrix, double *spare, double *out);

/* The other way: a window, within this rank's share, of scale x such an array. */
void panels_gather(const Panels *panels, const void *array, Precision precision, double scale,
                   Window window, double *out);

/* One visit to every panel, on all threads and ranks. */
typedef struct {
    /* Adds to `sums`, and may raise the first `maxima` of them. False if a read failed. */
    bool (*visit)(const void *context, Index k, double *scratch, double *sums);
    const void *context;
    Index scratch, sums, maxima; /* in doubles */
    const char *origin;          /* of what is read, for messages */
} Pass;

/* Returns the sums over all ranks, which lie in `memory`; NULL on failure. Their rounding depends
 * on the numbers of threads and ranks, and on nothing else. */
double *panels_run(const Panels *panels, const Pass *pass, Buffer *memory, Arena *arena);

#endif
