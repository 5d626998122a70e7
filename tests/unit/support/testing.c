#include "testing.h"

#include <math.h>
#include <string.h>

int fixture_setup(void **state) {
    static Fixture fixture;
    fixture = (Fixture){.arena = arena_create(&fixture.error), .random = {2011}};
    *state = &fixture;
    return 0;
}

int fixture_setup_complex(void **state) {
    fixture_setup(state);
    ((Fixture *)*state)->is_complex = true;
    return 0;
}

int fixture_teardown(void **state) {
    arena_free(&((Fixture *)*state)->arena);
    return 0;
}

double *test_zeros(Fixture *f, Index count) {
    double *values = arena_doubles(&f->arena, count);
    assert_non_null(values);
    return values;
}

double *test_copy(Fixture *f, Index count, const double *values) {
    return memcpy(test_zeros(f, count), values, (size_t)count * sizeof *values);
}

double *test_normals(Fixture *f, Index count) {
    double *values = test_zeros(f, count);
    random_normals(&f->random, count, values);
    return values;
}

static Matrix *keep(Fixture *f, Matrix matrix) {
    Matrix *kept = ARENA_NEW(&f->arena, Matrix, 1);
    assert_non_null(kept);
    return memcpy(kept, &matrix, sizeof matrix);
}

Matrix *test_matrix(Fixture *f, Index rows, Index cols) {
    Shape shape = {rows, cols, f->is_complex};
    return keep(f, matrix_view(shape, test_normals(f, shape_doubles(shape))));
}

Matrix *test_matrix_of(Fixture *f, Index rows, Index cols, const double *values) {
    return keep(f, matrix_view((Shape){rows, cols}, test_copy(f, rows * cols, values)));
}

Matrix *test_sparse_matrix(Fixture *f, Index rows, Index cols, double density) {
    Matrix matrix;
    assert_true(
        matrix_create_sparse((Shape){rows, cols, f->is_complex}, rows * cols, &f->arena, &matrix));
    matrix.count = 0;
    for (Index position = 0; position < rows * cols; position++)
        if (random_uniform(&f->random) < density)
            matrix.positions[matrix.count++] = position;
    random_normals(&f->random, matrix_doubles(&matrix), matrix.values);
    return keep(f, matrix);
}

double test_dot(Index count, const double *a, const double *b) {
    double sum = 0;
    for (Index k = 0; k < count; k++)
        sum += a[k] * b[k];
    return sum;
}

void check_close(Index count, const double *actual, const double *expected, double tolerance,
                 const char *file, int line) {
    double scale = 1;
    for (Index k = 0; k < count; k++)
        if (isfinite(expected[k]))
            scale = fmax(scale, fabs(expected[k]));
    for (Index k = 0; k < count; k++)
        if (actual[k] != expected[k] && !(fabs(actual[k] - expected[k]) <= tolerance * scale)) {
            print_error("entry %" PRI_INDEX " is %.17g, not %.17g\n", k, actual[k], expected[k]);
            _fail(file, line);
        }
}

void check_input_error(Fixture *f, const char *text, const char *file, int line) {
    if (f->error.kind != ERROR_INPUT || !strstr(f->error.message, text)) {
        print_error("wanted an input error with \"%s\", got \"%s\"\n", text, f->error.message);
        _fail(file, line);
    }
    f->error = (Error){0};
}
