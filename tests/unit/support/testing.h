/* What every unit test needs: cmocka, an arena, seeded data and comparisons of numbers. */
#ifndef FALC_TESTS_TESTING_H
#define FALC_TESTS_TESTING_H

#include "base/random.h"
#include "linalg/matrix.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* The `*state` of a FIXTURE_TEST: fresh for each test, with the same seed, and freed after it. */
typedef struct {
    Error error;
    Arena arena;
    Random random;
    bool is_complex; /* the field of test_shape, test_matrix and test_sparse_matrix */
} Fixture;

int fixture_setup(void **state);
int fixture_setup_complex(void **state);
int fixture_teardown(void **state);

#define FIXTURE_TEST(test) cmocka_unit_test_setup_teardown(test, fixture_setup, fixture_teardown)

/* Two tests: in the real field, and in the complex one. */
#define BOTH_FIELDS_TEST(test)                                                                     \
    FIXTURE_TEST(test), {                                                                          \
#test " (complex)", test, fixture_setup_complex, fixture_teardown, NULL                    \
    }

static inline Shape test_shape(const Fixture *f, Shape sides) {
    return (Shape){sides.rows, sides.cols, f->is_complex};
}

/* These take their memory from the fixture, and fail the test rather than return NULL. */
double *test_zeros(Fixture *f, Index count);
double *test_copy(Fixture *f, Index count, const double *values);
double *test_normals(Fixture *f, Index count);
/* Dense, with standard normal entries. */
Matrix *test_matrix(Fixture *f, Index rows, Index cols);
/* Dense and real, from its entries in column order. */
Matrix *test_matrix_of(Fixture *f, Index rows, Index cols, const double *values);
/* Each entry is stored with probability `density`. */
Matrix *test_sparse_matrix(Fixture *f, Index rows, Index cols, double density);

/* A plain loop, independent of the code under test. */
double test_dot(Index count, const double *a, const double *b);

/* Each entry is within tolerance * max(1, the largest expected magnitude). NaN fails. */
#define assert_all_close(count, actual, expected, tolerance)                                       \
    check_close(count, actual, expected, tolerance, __FILE__, __LINE__)
#define assert_close(actual, expected, tolerance)                                                  \
    assert_all_close(1, &(double){actual}, &(double){expected}, tolerance)

/* The fixture holds an input error that contains `text`. Clears it. */
#define assert_input_error(f, text) check_input_error(f, text, __FILE__, __LINE__)

void check_close(Index count, const double *actual, const double *expected, double tolerance,
                 const char *file, int line);
void check_input_error(Fixture *f, const char *text, const char *file, int line);

#endif
