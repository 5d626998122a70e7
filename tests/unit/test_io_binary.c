/* Round trips through every format, and binary files that are cut, corrupt or contrived. */
#include "io/bytes.h"
#include "io/write.h"
#include "support/files.h"

#include <float.h>
#include <math.h>
#include <zlib.h>

enum { MAT_HEADER = 128 };

static bool read_back(Fixture *f, const char *path, Matrix *matrix) {
    Array array = {0};
    bool read =
        read_array(&(DataSource){.path = path}, &f->arena, &(Warnings){.arena = &f->arena}, &array);
    *matrix = array.matrix;
    return read;
}

static Bytes written(Fixture *f, const char *path, const Matrix *matrix) {
    Bytes bytes = {0};
    assert_true(write_matrix(path, &(NamedMatrix){"X", *matrix}, &f->arena));
    assert_true(bytes_read(path, &f->arena, &bytes));
    return bytes;
}

static void assert_same_bits(Fixture *f, const Matrix *a, const Matrix *b) {
    Index size = shape_size(a->shape);
    assert_true(shape_equal(a->shape, b->shape));
    assert_memory_equal(matrix_entries(a, size, &f->arena), matrix_entries(b, size, &f->arena),
                        (size_t)size * sizeof(double));
}

static void assert_round_trips(Fixture *f, const Matrix *matrix) {
    for (Format format = 0; format < FORMAT_COUNT; format++) {
        const char *path = arena_format(&f->arena, "x.%s", format_name(format));
        Bytes first = written(f, path, matrix);
        Matrix copy;
        if (!read_back(f, path, &copy))
            fail_msg("%s", f->error.message);
        assert_same_bits(f, &copy, matrix);
        if (format <= FORMAT_MTX_GZ)
            assert_int_equal(format_stored(&copy), format_stored(matrix));
        Bytes second = written(f, path, &copy);
        assert_int_equal(second.size, first.size);
        assert_memory_equal(second.at, first.at, (size_t)first.size);
    }
}

static void doubles_survive_every_format_bit_for_bit(void **state) {
    Fixture *f = *state;
    const double hard[] = {NAN, -0.0, 0.1 + 0.2, DBL_MAX, -DBL_MIN, 5e-324, -INFINITY, 0x1p53 - 1};
    assert_round_trips(f, test_matrix_of(f, 2, 4, hard));
    assert_round_trips(f, test_matrix_of(f, 8, 1, hard));
    assert_round_trips(f, test_matrix(f, 1, 5));
    assert_round_trips(f, test_matrix(f, 130, 70));
}

static void sparse_and_empty_matrices_survive_too(void **state) {
    Fixture *f = *state;
    Matrix *sparse = test_sparse_matrix(f, 9, 30, 0.1);
    sparse->values[0] = 0;
    assert_round_trips(f, sparse);
    assert_round_trips(f, test_sparse_matrix(f, 3, 2, 0));
    assert_round_trips(f, test_matrix(f, 5, 0));
    assert_round_trips(f, test_matrix(f, 0, 3));
}

/* A .mat with its one variable compressed, as MATLAB saves by default. */
static Bytes compressed(Fixture *f, Bytes plain) {
    uLongf size = compressBound((uLong)plain.size);
    unsigned char *file = ARENA_NEW(&f->arena, unsigned char, MAT_HEADER + 8 + (Index)size);
    assert_int_equal(compress(file + MAT_HEADER + 8, &size, plain.at + MAT_HEADER,
                              (uLong)plain.size - MAT_HEADER),
                     Z_OK);
    memcpy(mempcpy(file, plain.at, MAT_HEADER), (uint32_t[]){15, (uint32_t)size}, 8);
    return (Bytes){file, MAT_HEADER + 8 + (Index)size};
}

static void assert_every_cut_refused(Fixture *f, const char *path, Bytes whole) {
    Matrix matrix;
    for (Index size = 0; size < whole.size; size++) {
        put_bytes(path, whole.at, size);
        if (read_back(f, path, &matrix))
            fail_msg("%s was read with %" PRI_INDEX " of %" PRI_INDEX " bytes", path, size,
                     whole.size);
        assert_input_error(f, size > MAT_HEADER ? "truncated" : path);
    }
    put_bytes(path, whole.at, whole.size);
    assert_true(read_back(f, path, &matrix));
}

static void a_file_cut_anywhere_is_refused(void **state) {
    Fixture *f = *state;
    Matrix *dense = test_matrix(f, 4, 3), *sparse = test_sparse_matrix(f, 5, 4, 0.4);
    assert_every_cut_refused(f, "x.mat", written(f, "x.mat", dense));
    assert_every_cut_refused(f, "x.mat", written(f, "x.mat", sparse));
    assert_every_cut_refused(f, "x.mat", compressed(f, written(f, "x.mat", dense)));
    assert_every_cut_refused(f, "x.npy", written(f, "x.npy", dense));
    assert_every_cut_refused(f, "x.mtx.gz", written(f, "x.mtx.gz", dense));
}

/* A few bits, such as the padding of the last byte, carry nothing. */
static void assert_no_flip_misread(Fixture *f, const char *path, Bytes whole, Index first,
                                   const Matrix *original) {
    unsigned char *file = (unsigned char *)whole.at;
    for (Index bit = 8 * first; bit < 8 * whole.size; bit++) {
        file[bit / 8] ^= (unsigned char)(1 << bit % 8);
        put_bytes(path, file, whole.size);
        Matrix matrix;
        if (read_back(f, path, &matrix))
            assert_same_bits(f, &matrix, original);
        else
            assert_input_error(f, path);
        file[bit / 8] ^= (unsigned char)(1 << bit % 8);
    }
}

static void no_flipped_bit_of_compressed_data_is_misread(void **state) {
    Fixture *f = *state;
    Matrix *matrix = test_matrix(f, 3, 2);
    assert_no_flip_misread(f, "x.mat", compressed(f, written(f, "x.mat", matrix)), MAT_HEADER,
                           matrix);
    assert_no_flip_misread(f, "x.mtx.gz", written(f, "x.mtx.gz", matrix), 0, matrix);
}

static void assert_refused_with_word(Fixture *f, const Matrix *matrix, Index offset, int32_t word,
                                     const char *says) {
    Bytes file = written(f, "x.mat", matrix);
    memcpy((unsigned char *)file.at + MAT_HEADER + offset, &word, sizeof word);
    put_bytes("x.mat", file.at, file.size);
    assert_false(read_back(f, "x.mat", &(Matrix){0}));
    assert_input_error(f, says);
}

static void sizes_and_indices_that_disagree_are_refused(void **state) {
    /* Offsets in a variable with a short name and, if sparse, two entries. */
    enum {
        SIZE = 4,
        CLASS = 16,
        ROWS = 32,
        DATA_TYPE = 56,
        FIRST_ROW = 64,
        SECOND_START = 84,
        LAST_START = 88
    };
    Fixture *f = *state;
    Matrix *dense = test_matrix(f, 2, 2);
    Matrix sparse = {{2, 2}, 2, (double[]){1, 2}, (Index[]){0, 3}};
    assert_refused_with_word(f, dense, SIZE, 72, "ends too soon");
    assert_refused_with_word(f, dense, CLASS, 99, "no known class");
    assert_refused_with_word(f, dense, ROWS, 3, "does not match its shape");
    assert_refused_with_word(f, dense, ROWS, -2, "no valid shape");
    assert_refused_with_word(f, dense, DATA_TYPE, 11, "no known type");
    assert_refused_with_word(f, &sparse, FIRST_ROW, 2, "outside its matrix");
    assert_refused_with_word(f, &sparse, FIRST_ROW, -1, "outside its matrix");
    assert_refused_with_word(f, &sparse, SECOND_START, 3, "do not add up");
    assert_refused_with_word(f, &sparse, LAST_START, 3, "do not add up");
}

static void a_format_refuses_what_it_cannot_hold(void **state) {
    Fixture *f = *state;
    Shape vast = {100000, 100000};
    assert_true(format_can_hold(FORMAT_MAT, "L", (Shape){16383, 16384}, STORED_DENSE, &f->error));
    assert_true(format_can_hold(FORMAT_MAT, "S", vast, 1000, &f->error));
    assert_true(format_can_hold(FORMAT_NPY, "L", vast, STORED_DENSE, &f->error));
    assert_false(format_can_hold(FORMAT_MAT, "L", (Shape){16384, 16384}, STORED_DENSE, &f->error));
    assert_input_error(f, "under 2 GiB; use --format npy");
    assert_false(format_can_hold(FORMAT_CSV, "S", vast, 1000, &f->error));
    assert_input_error(f, "use the mtx or mat format");
    assert_false(write_matrix("x.xlsx", &(NamedMatrix){"X", *test_matrix(f, 1, 1)}, &f->arena));
    assert_input_error(f, "x.xlsx: unknown format");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FILES_TEST(doubles_survive_every_format_bit_for_bit),
        FILES_TEST(sparse_and_empty_matrices_survive_too),
        FILES_TEST(a_file_cut_anywhere_is_refused),
        FILES_TEST(no_flipped_bit_of_compressed_data_is_misread),
        FILES_TEST(sizes_and_indices_that_disagree_are_refused),
        FILES_TEST(a_format_refuses_what_it_cannot_hold),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
