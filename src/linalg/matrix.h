/* Matrices as data: dense, sparse and factored. The arena they came from owns their arrays.
 *
 * A complex entry is two doubles, the real part first. Sums, norms and the real inner product then
 * need only the number of doubles, and a transpose in a formula is the conjugate transpose. */
#ifndef FALC_LINALG_MATRIX_H
#define FALC_LINALG_MATRIX_H

#include "base/arena.h"

/* BLAS counts rows and columns in 32 bits. */
#define MAX_DIMENSION ((Index)INT32_MAX)

typedef struct {
    Index rows, cols; /* each at most MAX_DIMENSION, so their product fits */
    bool is_complex;
} Shape;

typedef struct Lazy Lazy;

/* Entry (i, j), counted from 0, has position i + j * rows. A dense matrix stores every position
 * in order; a sparse one lists those it stores, strictly ascending, and may store zeros. */
typedef struct {
    Shape shape;
    Index count; /* of entries stored */
    double *values;
    Index *positions; /* NULL when dense */
    const Lazy *lazy; /* in place of the values, only for those who ask for it: see lazy.h */
} Matrix;

/* U diag(sigma) V^T, with orthonormal columns in U and V and sigma real and descending. */
typedef struct {
    Shape shape;
    Index rank;
    double *u, *sigma, *v;
    const Lazy *lazy_u, *lazy_v; /* in place of a factor that ranks share */
} Factors;

/* The number of entries. */
static inline Index shape_size(Shape shape) {
    return shape.rows * shape.cols;
}

/* The doubles in one entry. */
static inline Index shape_parts(Shape shape) {
    return shape.is_complex ? 2 : 1;
}

/* The length of a dense array of this shape. */
static inline Index shape_doubles(Shape shape) {
    return shape_size(shape) * shape_parts(shape);
}

/* The doubles in one column. */
static inline Index shape_column(Shape shape) {
    return shape.rows * shape_parts(shape);
}

/* Other sides, in the same field. */
static inline Shape shape_resized(Shape shape, Index rows, Index cols) {
    return (Shape){rows, cols, shape.is_complex};
}

static inline Shape shape_square(Shape shape, Index order) {
    return shape_resized(shape, order, order);
}

/* Of the sides alone. */
static inline bool shape_equal(Shape a, Shape b) {
    return a.rows == b.rows && a.cols == b.cols;
}

static inline Index shape_short_side(Shape shape) {
    return index_min(shape.rows, shape.cols);
}

/* A dense matrix over values that someone else owns. */
static inline Matrix matrix_view(Shape shape, double *values) {
    return (Matrix){.shape = shape, .count = shape_size(shape), .values = values};
}

/* Accepts NULL. */
static inline bool matrix_is_complex(const Matrix *matrix) {
    return matrix && matrix->shape.is_complex;
}

/* The length of `values`. */
static inline Index matrix_doubles(const Matrix *matrix) {
    return matrix->count * shape_parts(matrix->shape);
}

static inline Index matrix_position(const Matrix *matrix, Index stored) {
    return matrix->positions ? matrix->positions[stored] : stored;
}

/* Entry `to` of `out` = entry `from` of `in`, where an entry is `parts` doubles. */
static inline void entry_copy(Index parts, const double *in, Index from, double *out, Index to) {
    out[to * parts] = in[from * parts];
    if (parts == 2)
        out[2 * to + 1] = in[2 * from + 1];
}

/* Entry `to` of `out` = the conjugate of entry `from` of `in`. */
static inline void entry_conjugate(Index parts, const double *in, Index from, double *out,
                                   Index to) {
    out[to * parts] = in[from * parts];
    if (parts == 2)
        out[2 * to + 1] = -in[2 * from + 1];
}

static inline bool entry_is_zero(Index parts, const double *values, Index at) {
    return values[at * parts] == 0 && values[at * parts + parts - 1] == 0;
}

/* The squared modulus of an entry. */
static inline double entry_square(Index parts, const double *values, Index at) {
    const double *entry = values + at * parts;
    return entry[0] * entry[0] + (parts == 2 ? entry[1] * entry[1] : 0);
}

/* Zeros. */
bool matrix_create(Shape shape, Arena *arena, Matrix *matrix);

/* Room for `count` entries, for the caller to fill. */
bool matrix_create_sparse(Shape shape, Index count, Arena *arena, Matrix *matrix);

/* Gives a real matrix new, complex values, and leaves a complex one alone. */
bool matrix_make_complex(Matrix *matrix, Arena *arena);

/* Points *matrix at a complex copy, unless it is complex or NULL. */
bool matrix_borrow_complex(const Matrix **matrix, Arena *arena);

/* The real part (0) or the imaginary part (1) of a complex matrix, on the same positions. */
bool matrix_part(const Matrix *matrix, Index part, Arena *arena, Matrix *out);

/* All `size` entries of a matrix that has that many, or `size` copies of a 1 x 1 one, in the
 * matrix's own field. A dense matrix of that size lends its own array. */
const double *matrix_entries(const Matrix *matrix, Index size, Arena *arena);

bool factors_create(Shape shape, Index rank, Arena *arena, Factors *factors);

bool factors_copy(const Factors *factors, Arena *arena, Factors *copy);

/* The shapes of U and of V. */
static inline Shape factors_left(const Factors *f) {
    return shape_resized(f->shape, f->shape.rows, f->rank);
}

static inline Shape factors_right(const Factors *f) {
    return shape_resized(f->shape, f->shape.cols, f->rank);
}

static inline Factors factors_transposed(Factors f) {
    Shape shape = shape_resized(f.shape, f.shape.cols, f.shape.rows);
    return (Factors){shape, f.rank, f.v, f.sigma, f.u, f.lazy_v, f.lazy_u};
}

/* out = U diag(sigma) V^T */
bool factors_expand(const Factors *factors, Arena *arena, Matrix *out);

/* Entry k of `values` = the entry at positions[k]. */
void factors_sample(const Factors *factors, Index count, const Index *positions, double *values);

#endif
