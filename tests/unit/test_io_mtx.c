/* MatrixMarket files. */
#include "support/files.h"

#define BANNER "%%MatrixMarket matrix "
#define GENERAL BANNER "coordinate real general\n"

static void reads_every_layout_field_and_symmetry(void **state) {
    static const FileCase cases[] = {
        {GENERAL "2 3 2\n2 3 -1.5\n1 1 2\n", "2 0 0; 0 0 -1.5", NULL},
        {GENERAL "1 2 0\n", "0 0", NULL},
        {BANNER "coordinate integer symmetric\n2 2 2\n1 1 5\n2 1 7\n", "5 7; 7 0", NULL},
        {BANNER "coordinate real symmetric\n2 2 1\n1 2 7\n", "0 7; 7 0", NULL},
        {BANNER "coordinate real hermitian\n2 2 1\n2 1 7\n", "0 7; 7 0", NULL},
        {BANNER "coordinate real skew-symmetric\n2 2 1\n2 1 7\n", "0 -7; 7 0", NULL},
        {BANNER "coordinate pattern symmetric\n2 2 1\n2 1\n", "0 1; 1 0", NULL},
        {BANNER "array real general\n2 3\n1\n2\n3\n4\n5\n6\n", "1 3 5; 2 4 6", NULL},
        {BANNER "array integer symmetric\n2 2\n1\n2\n3\n", "1 2; 2 3", NULL},
        {BANNER "array real skew-symmetric\n3 3\n1\n2\n3\n", "0 -1 -2; 1 0 -3; 2 3 0", NULL},
        {"%%MatrixMarket vector array real general\n2\n1 2\n", "1; 2", NULL},
        {"%%MatrixMarket vector coordinate real general\n3 1\n2 5\n", "0; 5; 0", NULL},
    };
    assert_files(*state, "m.mtx", cases);
}

static void takes_any_case_spacing_and_line_end(void **state) {
    static const FileCase cases[] = {
        {"\n %matrixmarket  MATRIX\tCoordinate Real\r\n%\r\n\r\n 1 2\t1\r\n\r\n1  2 3 % note\r\n% "
         "end",
         "0 3", NULL},
        {"\xEF\xBB\xBF" BANNER "array real general\r1 2\r1.5D+03\r-2d-1", "1500 -0.2", NULL},
        {GENERAL "1 2 2\n1.0 1e0 NaN\n+1 02 -Inf\n", "NaN -Inf", NULL},
    };
    assert_files(*state, "m.mtx", cases);
    assert_files(*state, "whatever.txt", cases);
}

static void names_the_line_of_a_fault(void **state) {
    static const FileCase cases[] = {
        {"2 2 1\n1 1 1\n", NULL, "line 1: no MatrixMarket banner"},
        {BANNER "sparse real general\n", NULL, "'sparse'; write array or coordinate"},
        {BANNER "array pattern general\n1 1\n", NULL, "cannot be a pattern"},
        {BANNER "coordinate complex general\n1 1 1\n1 1 1\n", NULL, "lacks its imaginary part"},
        {BANNER "array complex hermitian\n1 1\n1 2\n", NULL, "has a real diagonal"},
        {BANNER "array real symmetric\n2 3\n", NULL, "line 2: only a square"},
        {BANNER "array real general\n2 2\n1 2\n3 4\n", NULL,
         "line 3: an array has one value a line"},
        {BANNER "array real general\n2 1\n1\n", NULL, "truncated"},
        {BANNER "coordinate real skew-symmetric\n2 2 1\n1 1 7\n", NULL, "zero diagonal"},
        {BANNER "coordinate pattern general\n2 2 1\n1 1 7\n", NULL,
         "line 3: the entry has more parts"},
        {GENERAL "2 2\n1 1 1\n", NULL, "line 2: expected the sizes"},
        {GENERAL "2 2 2\n1 1 1\n", NULL, "call for 2 entries"},
        {GENERAL "2 2 99999999999999999999\n1 1 1\n", NULL, "truncated"},
        {GENERAL "2 2 1\n1 1 1\n2 2 2\n", NULL, "line 4: the sizes call for 1 entries, but more"},
        {GENERAL "2 2 1\n0 1 1\n", NULL, "line 3: row 0 lies outside 1 to 2; indices start at 1"},
        {GENERAL "2 2 1\n1 18446744073709551617 1\n", NULL,
         "column 18446744073709551617 lies outside"},
        {GENERAL "2 2 1\n1.5 1 1\n", NULL, "expected a row number, not '1.5'"},
        {GENERAL "2 2 2\n1 1\n2 2 2\n", NULL, "line 3: the entry lacks its value"},
        {GENERAL "2 2 1\n1 1 1,5\n", NULL, "'1,5' is not a number"},
        {GENERAL "3000000000 1 0\n", NULL, "the limit is 2147483647"},
    };
    assert_files(*state, "m.mtx", cases);
}

static bool read_samples(Fixture *f, const char *text, Matrix *matrix) {
    put_text("m.mtx", text);
    Warnings warnings = {.arena = &f->arena};
    Array array = {0};
    bool read = read_array(&(DataSource){"m.mtx", .duplicates = DUPLICATES_AGREE}, &f->arena,
                           &warnings, &array);
    assert_int_equal(warnings.count, 0);
    *matrix = array.matrix;
    return read;
}

static void sums_duplicates_unless_they_are_samples(void **state) {
    Fixture *f = *state;
    static const FileCase cases[] = {
        {GENERAL "2 2 3\n2 1 1\n1 1 5\n2 1 2\n", "5 0; 3 0", "summed 1 duplicate entry, at (2, 1)"},
        {BANNER "coordinate real symmetric\n2 2 2\n2 1 7\n1 2 7\n", "0 14; 14 0",
         "summed 2 duplicate"},
    };
    assert_files(f, "m.mtx", cases);
    Matrix matrix;
    assert_true(read_samples(f, GENERAL "2 2 3\n2 1 4\n1 1 5\n2 1 4\n", &matrix));
    assert_string_equal(spell_matrix(f, &matrix), "5 0; 4 0");
    assert_false(read_samples(f, cases[0].text, &matrix));
    assert_input_error(f, "entry (2, 1) has a duplicate with another value, 1 and 2");
}

static void keeps_stored_zeros(void **state) {
    Matrix matrix;
    assert_true(read_samples(*state, GENERAL "2 2 2\n2 2 0\n1 1 0\n", &matrix));
    assert_int_equal(matrix.count, 2);
    assert_memory_equal(matrix.positions, ((Index[]){0, 3}), 2 * sizeof(Index));
}

static void sorts_entries_of_any_order_and_range(void **state) {
    enum { COUNT = 300 };
    Fixture *f = *state;
    for (Index side = MAX_DIMENSION; side > 0; side /= 50) {
        const char *text = arena_format(&f->arena, "%s%" PRI_INDEX " %" PRI_INDEX " %d\n", GENERAL,
                                        side, side, COUNT);
        for (int k = 0; k < COUNT; k++) {
            Index i = random_below(&f->random, side), j = random_below(&f->random, side);
            text = arena_format(&f->arena, "%s%" PRI_INDEX " %" PRI_INDEX " %" PRI_INDEX "\n", text,
                                i + 1, j + 1, i + j * side);
        }
        Matrix matrix;
        assert_true(read_samples(f, text, &matrix));
        assert_true(matrix.count == COUNT || side < 1000);
        for (Index k = 0; k < matrix.count; k++) {
            assert_true(k == 0 || matrix.positions[k - 1] < matrix.positions[k]);
            assert_true(matrix.values[k] == (double)matrix.positions[k]);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FILES_TEST(reads_every_layout_field_and_symmetry),
        FILES_TEST(takes_any_case_spacing_and_line_end),
        FILES_TEST(names_the_line_of_a_fault),
        FILES_TEST(sums_duplicates_unless_they_are_samples),
        FILES_TEST(keeps_stored_zeros),
        FILES_TEST(sorts_entries_of_any_order_and_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
