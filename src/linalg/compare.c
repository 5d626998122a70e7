#include "linalg/compare.h"

#include "linalg/blas.h"
#include "linalg/entry.h"
#include "linalg/vector.h"

#include <math.h>

enum { COLUMNS_AT_A_TIME = 64 };

typedef struct {
    double difference, reference;
} Squares;

static void add_pair(Squares *squares, double a, double reference) {
    if (isnan(a) && isnan(reference))
        return;
    squares->difference += (a - reference) * (a - reference);
    squares->reference += reference * reference;
}

static double relative(Squares squares) {
    double difference = sqrt(fabs(squares.difference));
    return squares.reference > 0 ? difference / sqrt(squares.reference) : difference;
}

static Index next_position(const Matrix *matrix, Index stored) {
    return stored < matrix->count ? matrix_position(matrix, stored) : INT64_MAX;
}

double compare_matrices(const Matrix *a, const Matrix *reference) {
    if (!shape_equal(a->shape, reference->shape))
        return INFINITY;
    Squares squares = {0};
    for (Index i = 0, k = 0; i < a->count || k < reference->count;) {
        Index in_a = next_position(a, i), in_reference = next_position(reference, k);
        double value = in_a <= in_reference ? a->values[i++] : 0;
        add_pair(&squares, value, in_reference <= in_a ? reference->values[k++] : 0);
    }
    return relative(squares);
}

double compare_with_transpose(const Matrix *a) {
    Squares squares = {0};
    for (Index k = 0, n = a->shape.rows; k < a->count; k++) {
        Index position = matrix_position(a, k);
        add_pair(&squares, matrix_entry(a, position / n + position % n * n), a->values[k]);
    }
    return relative(squares);
}

/* V diag(sigma) */
static double *weighted_right(const Factors *factors, Arena *arena) {
    Shape shape = {factors->shape.cols, factors->rank};
    double *weighted = arena_doubles(arena, shape_size(shape));
    if (weighted)
        scale_columns(shape, factors->v, factors->sigma, weighted);
    return weighted;
}

/* out = A^T A, for A of `rows` x `rank` */
static void gram(Index rows, Index rank, const double *a, double *out) {
    blas_gemm(TRANSPOSED, PLAIN, (Shape){rank, rank}, rows, 1, a, a, 0, out);
}

/* With a = U W^T and the reference P Q^T, split P = U C + R, where R is orthogonal to U. Then the
 * difference is U (W - Q C^T)^T - R Q^T, whose two parts are orthogonal and each small. */
static bool factored_squares(const Factors *a, const Factors *reference, Arena *arena,
                             Squares *squares) {
    Index m = a->shape.rows, n = a->shape.cols, r = a->rank, s = reference->rank;
    double *w = weighted_right(a, arena), *q = weighted_right(reference, arena);
    double *c = arena_doubles(arena, r * s), *rest = arena_doubles(arena, m * s);
    double *left = arena_doubles(arena, s * s), *right = arena_doubles(arena, s * s);
    if (!w || !q || !c || !rest || !left || !right)
        return false;
    gram(n, s, q, right);
    gram(m, s, reference->u, left);
    squares->reference = vector_dot(s * s, left, right);

    vector_copy(m * s, reference->u, rest);
    blas_gemm(TRANSPOSED, PLAIN, (Shape){r, s}, m, 1, a->u, rest, 0, c);
    blas_gemm(PLAIN, PLAIN, (Shape){m, s}, r, -1, a->u, c, 1, rest);
    blas_gemm(PLAIN, TRANSPOSED, (Shape){n, r}, s, -1, q, c, 1, w);
    gram(m, s, rest, left);
    squares->difference = vector_dot(n * r, w, w) + vector_dot(s * s, left, right);
    return true;
}

bool compare_factors(const Factors *a, const Factors *reference, Arena *arena, double *difference) {
    Arena scratch = arena_create(arena->error);
    Squares squares = {0};
    bool compared = factored_squares(a, reference, &scratch, &squares);
    arena_free(&scratch);
    *difference = relative(squares);
    return compared;
}

/* out = `count` columns of the matrix, from `first`; `rows_of_v` has room for count x rank. */
static void form_columns(const Factors *a, Index first, Index count, double *rows_of_v,
                         double *out) {
    for (Index r = 0; r < a->rank; r++)
        for (Index j = 0; j < count; j++)
            rows_of_v[j + r * count] = a->v[first + j + r * a->shape.cols] * a->sigma[r];
    blas_gemm(PLAIN, TRANSPOSED, (Shape){a->shape.rows, count}, a->rank, 1, a->u, rows_of_v, 0,
              out);
}

bool compare_factors_with_matrix(const Factors *a, const Matrix *reference, Arena *arena,
                                 double *difference) {
    Index m = a->shape.rows, n = a->shape.cols, width = index_min(n, COLUMNS_AT_A_TIME), k = 0;
    double *columns = arena_doubles(arena, (m + a->rank) * width);
    if (!columns)
        return false;
    Squares squares = {0};
    for (Index first = 0; first < n; first += width) {
        Index count = index_min(width, n - first);
        form_columns(a, first, count, columns + m * width, columns);
        for (Index i = 0; i < m * count; i++)
            add_pair(&squares, columns[i],
                     next_position(reference, k) == first * m + i ? reference->values[k++] : 0);
    }
    arena_release(arena, columns);
    *difference = relative(squares);
    return true;
}

static double skew(Index rows, const double *vectors, const Factors *a, double *products) {
    Squares squares = {0};
    gram(rows, a->rank, vectors, products);
    for (Index j = 0; j < a->rank; j++)
        for (Index i = 0; i < a->rank; i++)
            add_pair(&squares, products[i + j * a->rank] * a->sigma[j], i == j ? a->sigma[j] : 0);
    return relative(squares);
}

bool compare_with_orthonormal(const Factors *a, Arena *arena, double *difference) {
    double *products = arena_doubles(arena, a->rank * a->rank);
    if (!products)
        return false;
    *difference = skew(a->shape.rows, a->u, a, products);
    *difference += skew(a->shape.cols, a->v, a, products);
    arena_release(arena, products);
    return true;
}
