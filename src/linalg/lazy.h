/* Real matrices too large to hold, whose entries are computed or read from a file when they are
 * asked for, and the reading of any matrix a window at a time. */
#ifndef FALC_LINALG_LAZY_H
#define FALC_LINALG_LAZY_H

#include "linalg/matrix.h"

/* A rectangle of entries. */
typedef struct {
    Index row, col; /* its first */
    Shape shape;
} Window;

/* The first member of a struct that holds whatever `read` needs. */
struct Lazy {
    /* Fills `out`, without padding. It may run on several threads at once, and so has no Error:
     * it fails, with errno set, only if a file does. */
    bool (*read)(const Lazy *lazy, Window window, double *out);
    const char *origin; /* the file, for messages; or NULL */
    /* Where ranks share the matrix: the windows that are this rank's to read. */
    const Window *shares;
    Index share_count;
    Index nonzeros; /* in all the shares, where the maker has counted them */
};

static inline Matrix matrix_lazy(Shape shape, const Lazy *lazy) {
    return (Matrix){.shape = shape, .count = shape_size(shape), .lazy = lazy};
}

/* Whether it has entries, held or lazy. */
static inline bool matrix_exists(const Matrix *matrix) {
    return matrix->values || matrix->lazy;
}

/* The file that it is read from, or NULL. */
static inline const char *origin_of(const Matrix *matrix) {
    return matrix->lazy ? matrix->lazy->origin : NULL;
}

static inline Window window_of_all(Shape shape) {
    return (Window){0, 0, shape};
}

/* Of a real matrix in any form. What a sparse one does not store is `unstored`. */
bool matrix_read(const Matrix *matrix, Window window, double unstored, double *out);

/* The error for a read that failed; always false. */
bool matrix_fail_to_read(const Matrix *matrix, Error *error);

/* Reads a window into memory. `held` has the matrix's shape, and may be read in that window. */
bool matrix_hold(const Matrix *matrix, Window window, Arena *arena, Matrix *held);

/* A matrix of that shape whose entries in the window, and no others, are the given ones. */
bool matrix_of_share(Shape shape, Window window, double *values, Arena *arena, Matrix *matrix);

/* Walks a window in pieces of bounded size. Their entries, in turn, are the window's in order. */
typedef struct {
    const Matrix *matrix;
    Window whole, piece;
    Shape largest; /* of the pieces */
    double *values;
    bool failed;
    Arena *arena;
} Pieces;

Pieces pieces_of(const Matrix *matrix, Window whole, Arena *arena);

/* Reads the next piece into `values`. False at the end, which frees them, or once `failed`. */
bool pieces_next(Pieces *pieces);

#endif
