/* Each operator against its definition, on every path that it can take; and what it refuses. */
#include "linalg/daubechies.h"
#include "ops/operator.h"
#include "support/testing.h"

#include <complex.h>
#include <math.h>

static const double COUNTING[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};

static void expect(Fixture *f, const OperatorKind *kind, OperatorArgs args, const Matrix *in,
                   Shape shape, const double *expected) {
    const Operator *op = operator_create(kind, in->shape, args, &f->arena);
    assert_non_null(op);
    assert_true(shape_equal(op->output, shape));
    double *out = test_normals(f, shape_doubles(op->output));
    op->kind->apply(op, in->values, out);
    assert_all_close(shape_doubles(op->output), out, expected, 1e-13);
}

static Matrix *counting(Fixture *f, Index rows, Index cols) {
    return test_matrix_of(f, rows, cols, COUNTING);
}

static Matrix *product(Fixture *f, const Matrix *a, const Matrix *b) {
    Index m = a->shape.rows, inner = a->shape.cols, n = b->shape.cols;
    const double *left = matrix_entries(a, m * inner, &f->arena);
    const double *right = matrix_entries(b, inner * n, &f->arena);
    double *out = test_zeros(f, m * n);
    for (Index k = 0; k < m * n; k++)
        for (Index r = 0; r < inner; r++)
            out[k] += left[k % m + r * m] * right[r + k / m * inner];
    return test_matrix_of(f, m, n, out);
}

static void rearrangements_move_the_right_entries(void **state) {
    Fixture *f = *state;
    const Matrix *in = counting(f, 2, 3);
    OperatorArgs none = {0};
    expect(f, &OP_TRANSPOSE, none, in, (Shape){3, 2}, (double[]){1, 3, 5, 2, 4, 6});
    expect(f, &OP_RESHAPE, (OperatorArgs){.shape = {6, 1}}, in, (Shape){6, 1}, COUNTING);
    expect(f, &OP_SELECT, (OperatorArgs){.positions = (Index[]){5, 0, 5}, .count = 3}, in,
           (Shape){3, 1}, (double[]){6, 1, 6});
    expect(f, &OP_SCALE, (OperatorArgs){.matrix = in}, in, in->shape,
           (double[]){1, 4, 9, 16, 25, 36});
    expect(f, &OP_DIAG, none, counting(f, 3, 3), (Shape){3, 1}, (double[]){1, 5, 9});
    expect(f, &OP_TRACE, none, counting(f, 3, 3), (Shape){1, 1}, (double[]){15});
}

static void differences_do_not_wrap(void **state) {
    Fixture *f = *state;
    const Matrix *in = test_matrix_of(f, 3, 2, (double[]){1, 4, 9, 0, 5, 2});
    expect(f, &OP_DIFF, (OperatorArgs){.axis = 1}, in, (Shape){2, 2}, (double[]){3, 5, 5, -3});
    expect(f, &OP_DIFF, (OperatorArgs){.axis = 2}, in, (Shape){3, 1}, (double[]){-1, 1, -7});
}

static void hankel_lays_samples_along_antidiagonals(void **state) {
    Fixture *f = *state;
    const double scalar[] = {1, 2, 2, 3, 3, 4};
    expect(f, &OP_HANKEL, (OperatorArgs){0}, counting(f, 4, 1), (Shape){2, 3}, scalar);
    expect(f, &OP_HANKEL, (OperatorArgs){0}, counting(f, 1, 4), (Shape){2, 3}, scalar);
    expect(f, &OP_HANKEL, (OperatorArgs){.rows = 3}, counting(f, 4, 1), (Shape){3, 2},
           (double[]){1, 2, 3, 2, 3, 4});
    expect(f, &OP_HANKEL, (OperatorArgs){0}, counting(f, 2, 3), (Shape){4, 2},
           (double[]){1, 2, 3, 4, 3, 4, 5, 6});
    expect(f, &OP_HANKEL, (OperatorArgs){.shape = {2, 2}}, counting(f, 4, 3), (Shape){4, 4},
           (double[]){1, 2, 5, 6, 3, 4, 7, 8, 5, 6, 9, 10, 7, 8, 11, 12});
}

static void matrix_paths_give_one_product(void **state) {
    Fixture *f = *state;
    const Matrix *matrices[] = {test_matrix(f, 19, 60), test_sparse_matrix(f, 19, 60, 0.1),
                                test_sparse_matrix(f, 19, 60, 0.9)};
    for (Index k = 0; k < COUNT_OF(matrices); k++) {
        Matrix *x = test_matrix(f, 60, 1);
        for (Index zeros = 0; zeros < 60; zeros++) {
            x->values[zeros * 7 % 60] = 0;
            expect(f, &OP_MATRIX, (OperatorArgs){.matrix = matrices[k]}, x, (Shape){19, 1},
                   product(f, matrices[k], x)->values);
        }
    }
}

static void multiply_takes_either_side_dense_or_sparse(void **state) {
    Fixture *f = *state;
    const Matrix *x = test_matrix(f, 7, 9);
    const Matrix *lefts[] = {NULL, test_matrix(f, 5, 7), test_sparse_matrix(f, 12, 7, 0.15)};
    const Matrix *rights[] = {NULL, test_matrix(f, 9, 4), test_sparse_matrix(f, 9, 11, 0.15)};
    for (int k = 0; k < 9; k++) {
        OperatorArgs args = {.left = lefts[k % 3], .right = rights[k / 3]};
        const Matrix *expected = args.left ? product(f, args.left, x) : x;
        expected = args.right ? product(f, expected, args.right) : expected;
        expect(f, &OP_MULTIPLY, args, x, expected->shape, expected->values);
    }
}

static Matrix *cosine_basis(Fixture *f, Index n, bool transposed) {
    Matrix *basis = test_matrix(f, n, n);
    for (Index k = 0; k < n; k++)
        for (Index i = 0; i < n; i++)
            basis->values[transposed ? i + k * n : k + i * n] =
                sqrt((k ? 2 : 1) / (double)n) *
                cos(M_PI_2 * (double)(k * (2 * i + 1) % (4 * n)) / (double)n);
    return basis;
}

static void dct_is_the_orthonormal_cosine_sum(void **state) {
    Fixture *f = *state;
    const Shape shapes[] = {{1, 1}, {2, 1}, {3, 1}, {1, 7}, {64, 1}, {101, 1}, {6, 9}, {17, 10}};
    for (Index k = 0; k < COUNT_OF(shapes); k++) {
        Shape shape = shapes[k];
        const Matrix *x = test_matrix(f, shape.rows, shape.cols);
        const Matrix *y = product(f, product(f, cosine_basis(f, shape.rows, false), x),
                                  cosine_basis(f, shape.cols, true));
        expect(f, &OP_DCT, (OperatorArgs){0}, x, shape, y->values);
        expect(f, &OP_IDCT, (OperatorArgs){0}, y, shape, x->values);
    }
}

static void short_and_long_kernels_give_the_full_convolution(void **state) {
    Fixture *f = *state;
    const Shape pairs[][2] = {{{2500, 1}, {5, 1}}, {{300, 1}, {97, 1}}, {{1, 30}, {1, 70}},
                              {{8, 10}, {3, 2}},   {{13, 6}, {9, 10}},  {{5, 4}, {1, 80}}};
    for (Index k = 0; k < COUNT_OF(pairs); k++) {
        Shape in = pairs[k][0], taps = pairs[k][1];
        Shape out = {in.rows + taps.rows - 1, in.cols + taps.cols - 1};
        const Matrix *x = test_matrix(f, in.rows, in.cols);
        const Matrix *kernel = test_matrix(f, taps.rows, taps.cols);
        double *sums = test_zeros(f, shape_size(out));
        for (Index i = 0; i < x->count; i++)
            for (Index t = 0; t < kernel->count; t++)
                sums[i % in.rows + t % taps.rows + (i / in.rows + t / taps.rows) * out.rows] +=
                    x->values[i] * kernel->values[t];
        expect(f, &OP_CONV, (OperatorArgs){.matrix = kernel}, x, out, sums);
    }
}

static void a_row_kernel_runs_along_a_column(void **state) {
    Fixture *f = *state;
    expect(f, &OP_CONV, (OperatorArgs){.matrix = counting(f, 1, 2)}, counting(f, 3, 1),
           (Shape){4, 1}, (double[]){1, 4, 7, 6});
}

static double complex *entries_of(const Matrix *matrix) {
    return (double complex *)matrix->values;
}

static void fft_is_the_unitary_fourier_sum(void **state) {
    Fixture *f = *state;
    f->is_complex = true;
    const Shape shapes[] = {{1, 1}, {7, 1}, {1, 8}, {6, 5}, {16, 4}};
    for (int k = 0; k < 3 * COUNT_OF(shapes); k++) {
        Index rows = shapes[k / 3].rows, cols = shapes[k / 3].cols;
        OperatorArgs args = {.axis = k % 3};
        Index down = args.axis == 2 ? 1 : rows, across = args.axis == 1 ? 1 : cols;
        const Matrix *x = test_matrix(f, rows, cols), *y = test_matrix(f, rows, cols);
        for (Index at = 0; at < y->count; at++) {
            Index u = at % rows, v = at / rows;
            double complex sum = 0;
            for (Index i = 0; i < down; i++)
                for (Index j = 0; j < across; j++) {
                    double turns = (double)(u * i) / (double)rows + (double)(v * j) / (double)cols;
                    sum += cexp(-2 * M_PI * I * turns) *
                           entries_of(x)[(down > 1 ? i : u) + (across > 1 ? j : v) * rows];
                }
            entries_of(y)[at] = sum / sqrt((double)(down * across));
        }
        expect(f, &OP_FFT, args, x, x->shape, y->values);
        expect(f, &OP_IFFT, args, y, x->shape, x->values);
    }
}

/* An operator on a + i b, given data c + i d, must agree with its four real products. */
static void complex_data_acts_by_its_parts(void **state) {
    Fixture *f = *state;
    const struct {
        const OperatorKind *kind;
        Shape input, data;
        bool on_right;
    } cases[] = {{&OP_MATRIX, {6, 5}, {4, 30}},        {&OP_MULTIPLY, {6, 5}, {9, 6}},
                 {&OP_MULTIPLY, {6, 5}, {5, 9}, true}, {&OP_SCALE, {6, 5}, {6, 5}},
                 {&OP_SCALE, {6, 5}, {1, 1}},          {&OP_CONV, {6, 5}, {2, 3}},
                 {&OP_CONV, {6, 5}, {9, 10}}};
    for (Index k = 0; k < 2 * COUNT_OF(cases); k++) {
        Shape in = cases[k / 2].input, sides = cases[k / 2].data;
        f->is_complex = true;
        Matrix *x = test_matrix(f, in.rows, in.cols),
               *data = test_sparse_matrix(f, sides.rows, sides.cols, k % 2 ? 1 : 0.2);
        Matrix part = *data;
        part.shape.is_complex = false;
        part.values = test_zeros(f, part.count);
        const Operator *op = NULL;
        double complex *expected = (double complex *)test_zeros(f, 1000);
        OperatorArgs args = {0};
        const Matrix **slot = cases[k / 2].kind != &OP_MULTIPLY ? &args.matrix
                              : cases[k / 2].on_right           ? &args.right
                                                                : &args.left;
        *slot = &part;
        for (Index pair = 0; pair < 4; pair++) {
            double *piece = test_zeros(f, x->count), *image = test_zeros(f, 500);
            for (Index i = 0; i < part.count; i++)
                part.values[i] = data->values[2 * i + pair / 2];
            for (Index i = 0; i < x->count; i++)
                piece[i] = x->values[2 * i + pair % 2];
            op = operator_create(cases[k / 2].kind, in, args, &f->arena);
            op->kind->apply(op, piece, image);
            for (Index i = 0; i < shape_size(op->output); i++)
                expected[i] += image[i] * (pair / 2 ? I : 1) * (pair % 2 ? I : 1);
        }
        *slot = data;
        expect(f, cases[k / 2].kind, args, x, op->output, (double *)expected);
    }
}

static void parts_and_gradients_take_the_right_entries(void **state) {
    Fixture *f = *state;
    OperatorArgs none = {0};
    const Matrix z = matrix_view((Shape){2, 1, true}, (double[]){1, 2, 3, 5});
    expect(f, &OP_REAL, none, &z, z.shape, (double[]){1, 3});
    expect(f, &OP_IMAG, none, &z, z.shape, (double[]){2, 5});
    expect(f, &OP_CONJ, none, &z, z.shape, (double[]){1, -2, 3, -5});
    expect(f, &OP_TRANSPOSE, none, &z, (Shape){1, 2}, z.values);
    expect(f, &OP_COMPLEX, none, counting(f, 2, 1), z.shape, (double[]){1, 0, 2, 0});
    expect(f, &OP_GRADIENT, none, &z, (Shape){2, 2}, (double[]){2, 3, 0, 0, 0, 0, 0, 0});
    expect(f, &OP_GRADIENT, none, test_matrix_of(f, 3, 2, (double[]){1, 4, 9, 0, 5, 2}),
           (Shape){2, 6}, (double[]){3, -1, 5, 1, 0, -7, 5, 0, -3, 0, 0, 0});
}

static void daubechies_filters_annul_polynomials(void **state) {
    (void)state;
    double taps[2 * MAX_MOMENTS], root = sqrt(3), scale = 4 * sqrt(2);
    daubechies_filter(2, taps);
    assert_all_close(4, taps,
                     ((double[]){(1 + root) / scale, (3 + root) / scale, (3 - root) / scale,
                                 (1 - root) / scale}),
                     1e-15);
    for (int moments = 1; moments <= MAX_MOMENTS; moments++) {
        daubechies_filter(moments, taps);
        for (int power = 0; power < moments; power++) {
            double moment = 0;
            for (int k = 0; k < 2 * moments; k++)
                moment += (k % 2 ? -1 : 1) * taps[k] * pow((double)k / moments, power);
            assert_close(moment, 0, 1e-14);
        }
    }
}

static void wavelets_put_the_smooth_block_first(void **state) {
    Fixture *f = *state;
    const Matrix *picture = test_matrix_of(f, 2, 2, (double[]){1, 2, 4, 9});
    expect(f, &OP_WAVELET, (OperatorArgs){.moments = 1}, picture, picture->shape,
           (double[]){8, -3, -5, 2});
    expect(f, &OP_WAVELET, (OperatorArgs){.moments = 1}, counting(f, 1, 4), (Shape){1, 4},
           (double[]){5, -2, -M_SQRT1_2, -M_SQRT1_2});
    double h[4];
    daubechies_filter(2, h);
    expect(f, &OP_IWAVELET, (OperatorArgs){.moments = 2, .levels = 1},
           test_matrix_of(f, 6, 1, (double[6]){1}), (Shape){6, 1},
           (double[]){h[1], h[2], h[3], 0, 0, h[0]});
}

/* Large pictures are shared among threads, and a column or a row is not. */
static void a_large_picture_is_transformed_as_its_sides_are(void **state) {
    Fixture *f = *state;
    const Matrix *sides[] = {test_matrix(f, 404, 1), test_matrix(f, 1, 330)}, *images[2];
    OperatorArgs args = {.moments = 3, .levels = 1};
    const OperatorKind *kinds[] = {&OP_WAVELET, &OP_IWAVELET};
    for (Index k = 0; k < COUNT_OF(kinds); k++) {
        for (int axis = 0; axis < 2; axis++) {
            Shape shape = sides[axis]->shape;
            images[axis] = test_matrix(f, shape.rows, shape.cols);
            kinds[k]->apply(operator_create(kinds[k], shape, args, &f->arena), sides[axis]->values,
                            images[axis]->values);
        }
        const Matrix *picture = product(f, sides[0], sides[1]);
        expect(f, kinds[k], args, picture, picture->shape,
               product(f, images[0], images[1])->values);
    }
}

static void mismatches_name_both_shapes(void **state) {
    Fixture *f = *state;
    const Matrix *data = test_matrix(f, 3, 2);
    const struct {
        const OperatorKind *kind;
        Shape input;
        OperatorArgs args;
        const char *message;
    } cases[] = {
        {&OP_MATRIX, {4, 5}, {.matrix = data}, "A is 3 x 2 but its input is 4 x 5"},
        {&OP_MULTIPLY, {4, 5}, {.left = data}, "left is 3 x 2 but its input is 4 x 5"},
        {&OP_MULTIPLY, {4, 5}, {.right = data}, "right is 3 x 2 but its input is 4 x 5"},
        {&OP_SCALE, {2, 3}, {.matrix = data}, "by is 3 x 2 but its input is 2 x 3"},
        {&OP_RESHAPE, {4, 5}, {.shape = {3, 2}}, "4 x 5 to 3 x 2"},
        {&OP_SELECT, {4, 5}, {.positions = (Index[]){20}, .count = 1}, "index 21 lies outside"},
        {&OP_HANKEL, {4, 5}, {.shape = {3, 2}}, "block is 3 x 2 but the sequence is 4 x 5"},
        {&OP_HANKEL, {4, 1}, {.rows = 5}, "allows 1 to 4"},
        {&OP_HANKEL, {1000, 100000000}, {0}, "a side can be at most"},
        {&OP_DIFF, {1, 5}, {.axis = 1}, "try axis 2"},
        {&OP_WAVELET, {6, 5}, {.moments = 1}, "does not halve evenly"},
        {&OP_WAVELET, {8, 12}, {.moments = 1, .levels = 3}, "allows 1 to 2"},
    };
    for (Index k = 0; k < COUNT_OF(cases); k++) {
        assert_null(operator_create(cases[k].kind, cases[k].input, cases[k].args, &f->arena));
        assert_input_error(f, cases[k].message);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(rearrangements_move_the_right_entries),
        FIXTURE_TEST(differences_do_not_wrap),
        FIXTURE_TEST(hankel_lays_samples_along_antidiagonals),
        FIXTURE_TEST(matrix_paths_give_one_product),
        FIXTURE_TEST(multiply_takes_either_side_dense_or_sparse),
        FIXTURE_TEST(dct_is_the_orthonormal_cosine_sum),
        FIXTURE_TEST(short_and_long_kernels_give_the_full_convolution),
        FIXTURE_TEST(a_row_kernel_runs_along_a_column),
        FIXTURE_TEST(fft_is_the_unitary_fourier_sum),
        FIXTURE_TEST(complex_data_acts_by_its_parts),
        FIXTURE_TEST(parts_and_gradients_take_the_right_entries),
        FIXTURE_TEST(daubechies_filters_annul_polynomials),
        FIXTURE_TEST(wavelets_put_the_smooth_block_first),
        FIXTURE_TEST(a_large_picture_is_transformed_as_its_sides_are),
        FIXTURE_TEST(mismatches_name_both_shapes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
