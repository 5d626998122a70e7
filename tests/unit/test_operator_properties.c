/* What must hold for every kind of operator, over many shapes and arguments. */
#include "ops/rows.h"
#include "support/testing.h"

#include <math.h>

static const Shape SHAPES[] = {{1, 1}, {2, 1},  {1, 6},  {9, 1}, {4, 4},
                               {6, 5}, {2, 11}, {12, 3}, {8, 1}, {4, 8}};

enum { TRIALS = 12 };

static Index up_to(Fixture *f, Index most) {
    return 1 + random_below(&f->random, most);
}

/* A signed permutation's first rows, or the identity's. */
static Matrix *orthonormal(Fixture *f, Index rows, Index cols) {
    Matrix *matrix = test_matrix_of(f, rows, cols, test_zeros(f, rows * cols));
    Index shift = random_below(&f->random, 2);
    for (Index i = 0; i < index_min(rows, cols); i++)
        matrix->values[i + (i + shift) % cols * rows] = shift ? -1 : 1;
    return matrix;
}

static Matrix *any_matrix(Fixture *f, Index rows, Index cols) {
    Index choice = up_to(f, 3);
    if (choice == 1)
        return orthonormal(f, rows, cols);
    return choice == 2 ? test_matrix(f, rows, cols) : test_sparse_matrix(f, rows, cols, 0.2);
}

static OperatorArgs any_selection(Fixture *f, Index size) {
    Index count = up_to(f, size), *positions = ARENA_NEW(&f->arena, Index, count);
    bool leading = up_to(f, 2) == 1;
    for (Index k = 0; k < count; k++)
        positions[k] = leading ? k : random_below(&f->random, size);
    return (OperatorArgs){.positions = positions, .count = count};
}

static OperatorArgs any_args(Fixture *f, const OperatorKind *kind, Shape in) {
    bool either = up_to(f, 2) == 1;
    if (kind == &OP_MATRIX)
        return (OperatorArgs){.matrix = any_matrix(f, up_to(f, 9), shape_size(in))};
    if (kind == &OP_MULTIPLY)
        return (OperatorArgs){.left = either ? any_matrix(f, up_to(f, 5), in.rows) : NULL,
                              .right =
                                  up_to(f, 3) > 1 ? any_matrix(f, in.cols, up_to(f, 5)) : NULL};
    if (kind == &OP_SCALE)
        return (OperatorArgs){.matrix = any_matrix(f, either ? in.rows : 1, either ? in.cols : 1)};
    if (kind == &OP_SELECT)
        return any_selection(f, shape_size(in));
    if (kind == &OP_RESHAPE)
        return (OperatorArgs){.shape = {in.cols, in.rows}};
    if (kind == &OP_HANKEL && either && in.rows % 2 == 0)
        return (OperatorArgs){.shape = {in.rows / 2, 2}, .rows = up_to(f, in.cols)};
    if (kind == &OP_HANKEL)
        return (OperatorArgs){.rows = up_to(f, in.cols + 1) - 1};
    if (kind == &OP_DIFF)
        return (OperatorArgs){.axis = in.rows == 1 || (either && in.cols > 1) ? 2 : 1};
    if (kind == &OP_FFT || kind == &OP_IFFT)
        return (OperatorArgs){.axis = (int)up_to(f, 3) - 1};
    if (kind == &OP_WAVELET || kind == &OP_IWAVELET)
        return (OperatorArgs){.moments = (int)up_to(f, 10), .levels = either};
    if (kind == &OP_CONV)
        return (OperatorArgs){.matrix =
                                  either ? test_matrix(f, 11, 7) : any_matrix(f, 1, up_to(f, 3))};
    return (OperatorArgs){0};
}

/* Column k of the result is the operator applied to unit vector k. */
static double *explicit_matrix(Fixture *f, const Operator *op) {
    Index m = shape_doubles(op->output), n = shape_doubles(op->input);
    double *matrix = test_normals(f, m * n), *unit = test_zeros(f, n);
    for (Index k = 0; k < n; k++) {
        unit[k] = 1;
        op->kind->apply(op, unit, matrix + k * m);
        unit[k] = 0;
    }
    return matrix;
}

static bool halves(Index side) {
    return side == 1 || side % 2 == 0;
}

static bool accepts(const OperatorKind *kind, Shape in) {
    if (kind == &OP_WAVELET || kind == &OP_IWAVELET)
        return shape_size(in) > 1 && halves(in.rows) && halves(in.cols);
    return kind == &OP_DIFF ? shape_size(in) > 1 : in.is_complex || kind->field != FIELD_COMPLEX;
}

/* In the complex field, some of the data stays real. */
static void for_every_operator(Fixture *f, void (*check)(Fixture *, const Operator *)) {
    for (const OperatorKind *const *kind = OPERATOR_KINDS; *kind; kind++)
        for (Index trial = 0; trial < TRIALS * COUNT_OF(SHAPES); trial++) {
            Shape in = test_shape(f, SHAPES[trial / TRIALS]);
            if (!accepts(*kind, in))
                continue;
            const Operator *op = operator_create(*kind, in, any_args(f, *kind, in), &f->arena);
            if (op)
                check(f, op);
            else
                fail_msg("%s: %s", (*kind)->name, f->error.message);
        }
}

static void check_adjoint(Fixture *f, const Operator *op) {
    Index m = shape_doubles(op->output), n = shape_doubles(op->input);
    double *x = test_normals(f, n), *y = test_normals(f, m);
    double *image = test_normals(f, m), *sum = test_normals(f, n);
    double before = test_dot(n, x, sum);
    op->kind->apply(op, x, image);
    op->kind->add_adjoint(op, y, sum);
    assert_close(test_dot(n, x, sum) - before, test_dot(m, image, y), 1e-11);
}

static void check_source(Fixture *f, const Operator *op) {
    if (!op->kind->source)
        return;
    Index m = shape_doubles(op->output), n = shape_doubles(op->input),
          parts = shape_parts(op->input);
    double *expected = test_zeros(f, m * n);
    for (Index i = 0; i < m; i++) {
        Source source = op->kind->source(op, i / parts);
        assert_in_range(source.position, 0, n / parts - 1);
        expected[i + (source.position * parts + i % parts) * m] = source.coefficient;
    }
    assert_all_close(m * n, explicit_matrix(f, op), expected, 0);
}

static void check_rows(Fixture *f, const Operator *op) {
    Index m = shape_doubles(op->output), n = shape_doubles(op->input);
    double *listed = test_zeros(f, m * n);
    Sparse rows;
    assert_true(operator_rows(op, &f->arena, &rows));
    for (Index i = 0; i < m; i++)
        for (Index k = rows.starts[i]; k < rows.starts[i + 1]; k++)
            listed[i + rows.rows[k] * m] += rows.values[k];
    assert_all_close(m * n, listed, explicit_matrix(f, op), 1e-13);
    assert_true((double)sparse_count(&rows) <= (double)m * operator_width(op) + 0.5);
}

static void check_flags(Fixture *f, const Operator *op) {
    Index m = shape_doubles(op->output), n = shape_doubles(op->input);
    const double *k = explicit_matrix(f, op);
    bool identity = m == n, orthonormal_rows = true;
    for (Index i = 0; i < m; i++)
        for (Index j = 0; j < m; j++) {
            double gram = 0;
            for (Index col = 0; col < n; col++)
                gram += k[i + col * m] * k[j + col * m];
            orthonormal_rows &= fabs(gram - (i == j)) < 1e-13;
            identity = identity && fabs(k[i + j * m] - (i == j)) < 1e-13;
        }
    /* Two sides that are no identities can cancel, as -1 and -1 do; the flag may miss that. */
    bool may_cancel = op->args.left && op->args.right && !op->is_identity;
    if ((op->is_identity != identity && !may_cancel) || op->orthonormal_rows != orthonormal_rows)
        fail_msg("%s from %" PRI_INDEX " to %" PRI_INDEX " entries", op->kind->name, n, m);
}

static void adjoints_add_the_transposed_product(void **state) {
    for_every_operator(*state, check_adjoint);
}

static void sources_agree_with_the_product(void **state) {
    for_every_operator(*state, check_source);
}

static void rows_agree_with_the_product(void **state) {
    for_every_operator(*state, check_rows);
}

static void flags_are_set_exactly_where_true(void **state) {
    for_every_operator(*state, check_flags);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BOTH_FIELDS_TEST(adjoints_add_the_transposed_product),
        BOTH_FIELDS_TEST(sources_agree_with_the_product),
        BOTH_FIELDS_TEST(rows_agree_with_the_product),
        BOTH_FIELDS_TEST(flags_are_set_exactly_where_true),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
