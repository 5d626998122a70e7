#include "linalg/compare.h"

#include "linalg/blas.h"
#include "linalg/entry.h"
#include "linalg/panels.h"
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

/* Entry `stored`, or 0 for NONE; a real one has an imaginary part of 0. */
static double part_of(const Matrix *matrix, Index stored, Index part) {
    Index parts = shape_parts(matrix->shape);
    return stored == NONE || part >= parts ? 0 : matrix->values[stored * parts + part];
}

static void add_entries(Squares *squares, const Matrix *a, Index in_a, const Matrix *reference,
                        Index in_reference) {
    Index parts = index_max(shape_parts(a->shape), shape_parts(reference->shape));
    for (Index part = 0; part < parts; part++)
        add_pair(squares, part_of(a, in_a, part), part_of(reference, in_reference, part));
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
        add_entries(&squares, a, in_a <= in_reference ? i++ : NONE, reference,
                    in_reference <= in_a ? k++ : NONE);
    }
    return relative(squares);
}

typedef struct {
    Panels panels;
    const Matrix *a, *reference;
} ComparedPair;

static bool compare_panel(const void *context, Index k, double *scratch, double *sums) {
    const ComparedPair *pair = context;
    Window window = panel_window(&pair->panels, k);
    double *a = scratch, *reference = a + panels_room(&pair->panels);
    if (!matrix_read(pair->a, window, 0, a) || !matrix_read(pair->reference, window, 0, reference))
        return false;
    Squares squares = {0};
    for (Index i = 0; i < shape_size(window.shape); i++)
        add_pair(&squares, a[i], reference[i]);
    sums[0] += squares.difference;
    sums[1] += squares.reference;
    return true;
}

bool compare_by_panels(const Matrix *a, const Matrix *reference, Arena *arena, double *error,
                       double *size) {
    ComparedPair pair = {panels_of(a->shape), a, reference};
    Pass pass = {compare_panel, &pair, 2 * panels_room(&pair.panels), 2,
                 .origin = origin_of(reference)};
    double *sums = panels_run(&pair.panels, &pass, &(Buffer){0}, arena);
    if (!sums)
        return false;
    *error = relative((Squares){sums[0], sums[1]});
    *size = sqrt(sums[1]);
    arena_release(arena, sums);
    return true;
}

double compare_with_transpose(const Matrix *a) {
    Squares squares = {0};
    for (Index k = 0, n = a->shape.rows; k < a->count; k++) {
        Index position = matrix_position(a, k);
        const double *mirrored = matrix_find(a, position / n + position % n * n);
        for (Index part = 0; part < shape_parts(a->shape); part++)
            add_pair(&squares, part ? -mirrored[part] : mirrored[0], part_of(a, k, part));
    }
    return relative(squares);
}

/* V diag(sigma) */
static double *weighted_right(const Factors *factors, Arena *arena) {
    Shape shape = factors_right(factors);
    double *weighted = arena_doubles(arena, shape_doubles(shape));
    if (weighted)
        scale_columns(shape, factors->v, factors->sigma, weighted);
    return weighted;
}

/* out = A^T A */
static void gram(Shape shape, const double *a, double *out) {
    blas_gemm(TRANSPOSED, PLAIN, shape_square(shape, shape.cols), shape.rows, 1, a, a, 0, out);
}

/* With a = U W^T and the reference P Q^T, split P = U C + R, where R is orthogonal to U. Then the
 * difference is U (W - Q C^T)^T - R Q^T, whose two parts are orthogonal and each small. */
static bool factored_squares(const Factors *a, const Factors *reference, Arena *arena,
                             Squares *squares) {
    Shape of_p = factors_left(reference), of_c = shape_resized(of_p, a->rank, reference->rank);
    Index square = shape_doubles(shape_square(of_p, of_p.cols));
    double *w = weighted_right(a, arena), *q = weighted_right(reference, arena);
    double *c = arena_doubles(arena, shape_doubles(of_c)),
           *rest = arena_doubles(arena, shape_doubles(of_p));
    double *left = arena_doubles(arena, square), *right = arena_doubles(arena, square);
    if (!w || !q || !c || !rest || !left || !right)
        return false;
    gram(factors_right(reference), q, right);
    gram(of_p, reference->u, left);
    squares->reference = vector_dot(square, left, right);

    vector_copy(shape_doubles(of_p), reference->u, rest);
    blas_gemm(TRANSPOSED, PLAIN, of_c, of_p.rows, 1, a->u, rest, 0, c);
    blas_gemm(PLAIN, PLAIN, of_p, a->rank, -1, a->u, c, 1, rest);
    blas_gemm(PLAIN, TRANSPOSED, factors_right(a), of_p.cols, -1, q, c, 1, w);
    gram(of_p, rest, left);
    squares->difference =
        vector_dot(shape_doubles(factors_right(a)), w, w) + vector_dot(square, left, right);
    return true;
}

static bool factors_make_complex(Factors *f, Arena *arena) {
    Matrix u = matrix_view(factors_left(f), f->u), v = matrix_view(factors_right(f), f->v);
    if (!matrix_make_complex(&u, arena) || !matrix_make_complex(&v, arena))
        return false;
    *f = (Factors){{f->shape.rows, f->shape.cols, true}, f->rank, u.values, f->sigma, v.values};
    return true;
}

bool compare_factors(const Factors *a, const Factors *reference, Arena *arena, double *difference) {
    Arena scratch = arena_create(arena->error);
    Squares squares = {0};
    Factors first = *a, second = *reference;
    bool alike =
        a->shape.is_complex == reference->shape.is_complex ||
        (factors_make_complex(&first, &scratch) && factors_make_complex(&second, &scratch));
    bool compared = alike && factored_squares(&first, &second, &scratch, &squares);
    arena_free(&scratch);
    *difference = relative(squares);
    return compared;
}

/* out = `count` columns of the matrix, from `first`; `rows_of_v` has room for count x rank. */
static void form_columns(const Factors *a, Index first, Index count, double *rows_of_v,
                         double *out) {
    Index parts = shape_parts(a->shape);
    for (Index r = 0; r < a->rank; r++)
        vector_scale(count * parts, a->sigma[r], a->v + (first + r * a->shape.cols) * parts,
                     rows_of_v + r * count * parts);
    blas_gemm(PLAIN, TRANSPOSED, shape_resized(a->shape, a->shape.rows, count), a->rank, 1, a->u,
              rows_of_v, 0, out);
}

bool compare_factors_with_matrix(const Factors *a, const Matrix *reference, Arena *arena,
                                 double *difference) {
    Index m = a->shape.rows, n = a->shape.cols, width = index_min(n, COLUMNS_AT_A_TIME), k = 0;
    double *columns = arena_doubles(arena, (m + a->rank) * width * shape_parts(a->shape));
    if (!columns)
        return false;
    Squares squares = {0};
    Matrix formed = matrix_view(shape_resized(a->shape, m, width), columns);
    for (Index first = 0; first < n; first += width) {
        Index count = index_min(width, n - first);
        form_columns(a, first, count, columns + matrix_doubles(&formed), columns);
        for (Index i = 0; i < m * count; i++)
            add_entries(&squares, &formed, i, reference,
                        next_position(reference, k) == first * m + i ? k++ : NONE);
    }
    arena_release(arena, columns);
    *difference = relative(squares);
    return true;
}

static double skew(Shape shape, const double *vectors, const Factors *a, double *products) {
    Squares squares = {0};
    Index parts = shape_parts(shape), height = a->rank * parts;
    gram(shape, vectors, products);
    for (Index j = 0; j < a->rank; j++)
        for (Index i = 0; i < height; i++)
            add_pair(&squares, products[i + j * height] * a->sigma[j],
                     i == j * parts ? a->sigma[j] : 0);
    return relative(squares);
}

bool compare_with_orthonormal(const Factors *a, Arena *arena, double *difference) {
    double *products = arena_doubles(arena, shape_doubles(shape_square(a->shape, a->rank)));
    if (!products)
        return false;
    *difference = skew(factors_left(a), a->u, a, products);
    *difference += skew(factors_right(a), a->v, a, products);
    arena_release(arena, products);
    return true;
}
