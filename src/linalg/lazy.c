#include "linalg/lazy.h"

#include "linalg/entry.h"

#include <errno.h>
#include <string.h>

/* A piece has so many entries, or else a few columns: a product then reuses its left factor. */
enum { PIECE_ENTRIES = 1 << 18, FEW_COLUMNS = 8, LEAST_PIECES = 16 };

static void read_sparse(const Matrix *matrix, Index start, Index count, double unstored,
                        double *out) {
    for (Index i = 0; i < count; i++)
        out[i] = unstored;
    for (Index k = matrix_first_from(matrix, start);
         k < matrix->count && matrix->positions[k] < start + count; k++)
        out[matrix->positions[k] - start] = matrix->values[k];
}

bool matrix_read(const Matrix *matrix, Window window, double unstored, double *out) {
    if (shape_size(window.shape) == 0)
        return true;
    if (matrix->lazy)
        return matrix->lazy->read(matrix->lazy, window, out);
    Index rows = window.shape.rows;
    for (Index j = 0; j < window.shape.cols; j++, out += rows) {
        Index start = window.row + (window.col + j) * matrix->shape.rows;
        if (matrix->positions)
            read_sparse(matrix, start, rows, unstored, out);
        else
            memcpy(out, matrix->values + start, (size_t)rows * sizeof *out);
    }
    return true;
}

bool matrix_fail_to_read(const Matrix *matrix, Error *error) {
    const char *origin = matrix->lazy && matrix->lazy->origin ? matrix->lazy->origin : "a matrix";
    return fail_system(error, "%s: cannot read: %s", origin, strerror(errno));
}

typedef struct {
    Lazy lazy;
    Window window;
    Matrix entries;
} Share;

static bool read_share(const Lazy *lazy, Window window, double *out) {
    const Share *share = (const Share *)lazy;
    window.row -= share->window.row;
    window.col -= share->window.col;
    return matrix_read(&share->entries, window, 0, out);
}

bool matrix_of_share(Shape shape, Window window, double *values, Arena *arena, Matrix *matrix) {
    Share *share = ARENA_NEW(arena, Share, 1);
    if (!share)
        return false;
    *share = (Share){{.read = read_share, .shares = &share->window, .share_count = 1},
                     window,
                     matrix_view(window.shape, values)};
    *matrix = matrix_lazy(shape, &share->lazy);
    return true;
}

bool matrix_hold(const Matrix *matrix, Window window, Arena *arena, Matrix *held) {
    double *values = arena_doubles(arena, shape_size(window.shape));
    return values &&
           (matrix_read(matrix, window, 0, values) || matrix_fail_to_read(matrix, arena->error)) &&
           matrix_of_share(matrix->shape, window, values, arena, held);
}

Pieces pieces_of(const Matrix *matrix, Window whole, Arena *arena) {
    Shape shape = whole.shape;
    Index few = index_min(FEW_COLUMNS, shape.cols / LEAST_PIECES);
    Index cols = index_min(index_max(few, PIECE_ENTRIES / index_max(shape.rows, 1)), shape.cols);
    return (Pieces){.matrix = matrix,
                    .whole = whole,
                    .piece = {whole.row, whole.col},
                    .largest = cols ? (Shape){shape.rows, cols} : (Shape){PIECE_ENTRIES, 1},
                    .arena = arena};
}

/* False past the last. */
static bool move_on(Window *piece, Window whole, Shape largest) {
    Index bottom = whole.row + whole.shape.rows, right = whole.col + whole.shape.cols;
    piece->row += piece->shape.rows;
    if (piece->row == bottom) {
        piece->row = whole.row;
        piece->col += piece->shape.cols;
    }
    piece->shape = (Shape){index_min(largest.rows, bottom - piece->row),
                           index_min(largest.cols, right - piece->col)};
    return shape_size(piece->shape) > 0;
}

bool pieces_next(Pieces *p) {
    if (!p->failed && move_on(&p->piece, p->whole, p->largest)) {
        if (!p->values)
            p->values = arena_doubles(p->arena, shape_size(p->largest));
        if (p->values && (matrix_read(p->matrix, p->piece, 0, p->values) ||
                          matrix_fail_to_read(p->matrix, p->arena->error)))
            return true;
        p->failed = true;
    }
    arena_release(p->arena, p->values);
    p->values = NULL;
    return false;
}
