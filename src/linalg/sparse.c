#include "linalg/sparse.h"

#include "base/parallel.h"
#include "base/vectorised.h"
#include "linalg/scalar.h"
#include "linalg/vector.h"

bool sparse_create(const Matrix *matrix, Arena *arena, Sparse *sparse) {
    Shape shape = matrix->shape;
    Index *starts = ARENA_NEW(arena, Index, shape.cols + 1);
    int32_t *rows = ARENA_NEW(arena, int32_t, matrix->count);
    if (!starts || !rows)
        return false;
    Index k = 0;
    for (Index j = 0; j < shape.cols; j++) {
        for (; k < matrix->count && matrix_position(matrix, k) < (j + 1) * shape.rows; k++)
            rows[k] = (int32_t)(matrix_position(matrix, k) - j * shape.rows);
        starts[j + 1] = k;
    }
    *sparse = (Sparse){shape, starts, rows, matrix->values};
    return true;
}

/* y += S x */
static void scatter_columns(const Sparse *s, const double *restrict x, double *restrict y) {
    for (Index j = 0; j < s->shape.cols; j++)
        if (x[j] != 0)
            for (Index k = s->starts[j]; k < s->starts[j + 1]; k++)
                y[s->rows[k]] += s->values[k] * x[j];
}

/* y += S^T x */
static void gather_columns(const Sparse *s, const double *restrict x, double *restrict y) {
    for (Index j = 0; j < s->shape.cols; j++) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++)
            sum += s->values[k] * x[s->rows[k]];
        y[j] += sum;
    }
}

/* Each stored entry of op(S) carries a run of `count` complex numbers from x to y: from its row to
 * its column in S, or the other way. */
static void add_complex_runs(const Sparse *s, Orientation of_s, bool from_rows, Index count,
                             const double *restrict x, double *restrict y) {
    for (Index j = 0; j < s->shape.cols; j++)
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++) {
            double re = s->values[2 * k], im = s->values[2 * k + 1] * (of_s == PLAIN ? 1 : -1);
            const double *from = x + 2 * count * (from_rows ? s->rows[k] : j);
            double *to = y + 2 * count * (from_rows ? j : s->rows[k]);
            for (Index i = 0; i < 2 * count; i += 2) {
                to[i] += re * from[i] - im * from[i + 1];
                to[i + 1] += re * from[i + 1] + im * from[i];
            }
        }
}

void sparse_add_left_product(const Sparse *s, Orientation of_s, Index cols, const double *x,
                             double *y) {
    Index from = of_s == PLAIN ? s->shape.cols : s->shape.rows;
    Index to = of_s == PLAIN ? s->shape.rows : s->shape.cols;
    for (Index j = 0; j < cols; j++)
        if (s->shape.is_complex)
            add_complex_runs(s, of_s, of_s == TRANSPOSED, 1, x + 2 * j * from, y + 2 * j * to);
        else if (of_s == PLAIN)
            scatter_columns(s, x + j * from, y + j * to);
        else
            gather_columns(s, x + j * from, y + j * to);
}

VECTORISED static void combine_columns(const Sparse *s, Orientation of_s, Index rows,
                                       const double *restrict x, double *restrict y) {
    for (Index j = 0; j < s->shape.cols; j++)
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++) {
            Index from = of_s == PLAIN ? s->rows[k] : j, to = of_s == PLAIN ? j : s->rows[k];
            for (Index i = 0; i < rows; i++)
                y[i + to * rows] += s->values[k] * x[i + from * rows];
        }
}

void sparse_add_right_product(const Sparse *s, Orientation of_s, Index rows, const double *x,
                              double *y) {
    if (s->shape.is_complex)
        add_complex_runs(s, of_s, of_s == PLAIN, rows, x, y);
    else
        combine_columns(s, of_s, rows, x, y);
}

/* With conjugates. */
static bool transpose_sparse(const Sparse *s, Arena *arena, Sparse *out) {
    Index count = s->starts[s->shape.cols], parts = shape_parts(s->shape);
    Index *starts = ARENA_NEW(arena, Index, s->shape.rows + 2), *next = starts;
    int32_t *rows = ARENA_NEW(arena, int32_t, count);
    double *values = arena_doubles(arena, count * parts);
    if (!next++ || !rows || !values)
        return false;
    for (Index k = 0; k < count; k++)
        next[s->rows[k] + 1]++;
    for (Index i = 0; i < s->shape.rows; i++)
        next[i + 1] += next[i];
    for (Index j = 0; j < s->shape.cols; j++)
        for (Index k = s->starts[j]; k < s->starts[j + 1]; k++) {
            Index place = next[s->rows[k]]++;
            rows[place] = (int32_t)j;
            scalar_put(parts, conj(scalar_at(parts, s->values, k)), values, place);
        }
    *out = (Sparse){shape_resized(s->shape, s->shape.cols, s->shape.rows), starts, rows, values};
    return true;
}

typedef struct {
    const Sparse *left, *right;
    double *out;
} SparseProduct;

/* Column j of the product, down to the diagonal. */
FOR_EACH_FIELD void multiply_column(Index parts, Sparse left, Sparse right, Index j,
                                    double *restrict out) {
    vector_fill((j + 1) * parts, 0, out);
    for (Index k = right.starts[j]; k < right.starts[j + 1]; k++) {
        double re = right.values[k * parts], im = parts == 2 ? right.values[2 * k + 1] : 0;
        Index end = left.starts[right.rows[k] + 1];
        for (Index at = left.starts[right.rows[k]]; at < end && left.rows[at] <= j; at++) {
            const double *value = left.values + at * parts;
            out[left.rows[at] * parts] +=
                parts == 2 ? re * value[0] - im * value[1] : re * value[0];
            if (parts == 2)
                out[2 * (Index)left.rows[at] + 1] += re * value[1] + im * value[0];
        }
    }
}

static void product_piece(const void *context, Index begin, Index end, Sums *sums) {
    const SparseProduct *p = context;
    Index height = shape_column(p->left->shape);
    (void)sums;
    for (Index j = begin; j < end; j++)
        if (p->left->shape.is_complex)
            multiply_column(2, *p->left, *p->right, j, p->out + j * height);
        else
            multiply_column(1, *p->left, *p->right, j, p->out + j * height);
}

bool sparse_gram(const Sparse *s, Orientation first, Arena *arena, double *gram) {
    enum { GRAIN = 64 };
    Arena scratch = arena_create(arena->error);
    Sparse turned;
    bool has_room = transpose_sparse(s, &scratch, &turned);
    SparseProduct p = {first == PLAIN ? s : &turned, first == PLAIN ? &turned : s, gram};
    if (has_room)
        parallel_run(p.right->shape.cols, GRAIN, product_piece, &p);
    arena->exhausted |= !has_room;
    arena_free(&scratch);
    return has_room;
}
