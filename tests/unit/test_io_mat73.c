/* Version 7.3 files, which matio writes for these tests. */
#include "io/bytes.h"
#include "support/files.h"

#include <matio.h>

static matvar_t *create(const char *name, enum matio_classes kind, enum matio_types type,
                        size_t rows, size_t cols, void *data, int flags) {
    matvar_t *variable = Mat_VarCreate(name, kind, type, 2, (size_t[]){rows, cols}, data, flags);
    assert_non_null(variable);
    return variable;
}

static matvar_t *create_scalar(const char *name, double value) {
    return create(name, MAT_C_DOUBLE, MAT_T_DOUBLE, 1, 1, &value, 0);
}

static void write_variables(void) {
    mat_sparse_t sparse = {.nzmax = 2,
                           .ir = (mat_uint32_t[]){1, 0},
                           .nir = 2,
                           .jc = (mat_uint32_t[]){0, 1, 1, 2},
                           .njc = 4,
                           .ndata = 2,
                           .data = (double[]){5, -6}};
    mat_complex_split_t turn = {(double[]){1}, (double[]){2}};
    matvar_t *fields[] = {create_scalar("f", 7), create_scalar("f", 8), NULL};
    matvar_t *cells[] = {create(NULL, MAT_C_CHAR, MAT_T_UINT8, 1, 2, "ab", 0),
                         create_scalar(NULL, 9)};
    matvar_t *variables[] = {
        create("dense", MAT_C_DOUBLE, MAT_T_DOUBLE, 2, 2, (double[]){1.5, 2, 3, 4}, 0),
        create("small", MAT_C_INT16, MAT_T_INT16, 1, 2, (int16_t[]){-3, 4}, 0),
        create("flags", MAT_C_UINT8, MAT_T_UINT8, 2, 1, (uint8_t[]){0, 1}, MAT_F_LOGICAL),
        create("holes", MAT_C_SPARSE, MAT_T_DOUBLE, 2, 3, &sparse, 0),
        create("turn", MAT_C_DOUBLE, MAT_T_DOUBLE, 1, 1, &turn, MAT_F_COMPLEX),
        create("s", MAT_C_STRUCT, MAT_T_STRUCT, 1, 2, (void *)fields, 0),
        create("c", MAT_C_CELL, MAT_T_CELL, 1, 2, (void *)cells, 0),
    };
    mat_t *file = Mat_CreateVer("x.mat", NULL, MAT_FT_MAT73);
    assert_non_null(file);
    for (Index i = 0; i < COUNT_OF(variables); i++) {
        assert_int_equal(Mat_VarWrite(file, variables[i], MAT_COMPRESSION_ZLIB), 0);
        Mat_VarFree(variables[i]);
    }
    assert_int_equal(Mat_Close(file), 0);
}

/* NULL if it is refused. */
static const char *read_variable(Fixture *f, const char *name) {
    Array array;
    bool read = read_array(&(DataSource){"x.mat", .variable = name}, &f->arena,
                           &(Warnings){.arena = &f->arena}, &array);
    return read ? spell_matrix(f, &array.matrix) : NULL;
}

static void reads_each_kind_of_variable(void **state) {
    Fixture *f = *state;
    write_variables();
    assert_string_equal(read_variable(f, "dense"), "1.5 3; 2 4");
    assert_string_equal(read_variable(f, "small"), "-3 4");
    assert_string_equal(read_variable(f, "flags"), "0; 1");
    assert_string_equal(read_variable(f, "holes"), "0 0 -6; 5 0 0");
    assert_string_equal(read_variable(f, "s(2).f"), "8");
    assert_string_equal(read_variable(f, "c{2}"), "9");
    assert_null(read_variable(f, "c{1}"));
    assert_input_error(f, "c{1} is of class char");
    assert_string_equal(read_variable(f, "turn"), "1+2j");
}

static void lists_what_it_holds(void **state) {
    Fixture *f = *state;
    write_variables();
    Contents contents;
    assert_true(read_contents(&(DataSource){.path = "x.mat"}, &f->arena,
                              &(Warnings){.arena = &f->arena}, &contents));
    Index stored = 0;
    for (Index k = 0; k < contents.count; k++)
        stored += contents.entries[k].stored;
    assert_int_equal(contents.count, 11);
    assert_int_equal(stored, 14);
}

static void refuses_a_cut_file(void **state) {
    Fixture *f = *state;
    write_variables();
    Bytes whole;
    assert_true(bytes_read("x.mat", &f->arena, &whole));
    for (Index size = whole.size - 1; size > 0; size = size * 3 / 4) {
        put_bytes("x.mat", whole.at, size);
        assert_null(read_variable(f, "dense"));
        assert_input_error(f, size > 8 ? "truncated" : "x.mat");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FILES_TEST(reads_each_kind_of_variable),
        FILES_TEST(lists_what_it_holds),
        FILES_TEST(refuses_a_cut_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
