/* Encodings, and the names of files. */
#include "io/hash.h"
#include "io/path.h"
#include "io/text.h"
#include "support/files.h"

#include <stdlib.h>

#define BYTES(literal)                                                                             \
    { (const unsigned char *)(literal), sizeof(literal) - 1 }

static void decodes_what_editors_save(void **state) {
    Fixture *f = *state;
    static const Bytes files[] = {
        BYTES("[\xC3\xA9\n\xE2\x82\xAC"),
        BYTES("\xEF\xBB\xBF[\xC3\xA9\r\n\xE2\x82\xAC"),
        BYTES("[\xE9\r\x80"),
        BYTES("[\xC3\xA9\r\r\n\x80"),
        BYTES("\xFF\xFE[\0\xE9\0\r\0\n\0\xAC\x20"),
        BYTES("\xFE\xFF\0[\0\xE9\0\n\x20\xAC"),
        BYTES("[\0\xE9\0\n\0\xAC\x20"),
        BYTES("\0[\0\xE9\0\n\x20\xAC"),
        BYTES("\xFF\xFE\0\0[\0\0\0\xE9\0\0\0\n\0\0\0\xAC\x20\0\0"),
        BYTES("\0\0\xFE\xFF\0\0\0[\0\0\0\xE9\0\0\0\n\0\0\x20\xAC"),
    };
    for (Index i = 0; i < COUNT_OF(files); i++) {
        put_bytes("t", files[i].at, files[i].size);
        assert_string_equal(get_text(f, "t"), "[é\n€");
    }
}

static void refuses_what_is_not_text(void **state) {
    Fixture *f = *state;
    Text text;
    put_bytes("t", "1,2\n\0\0\0\0", 8);
    assert_false(text_read("t", &f->arena, &text));
    assert_input_error(f, "t: it holds bytes that are not text");
    put_bytes("t", "\xFF\xFE[\0]", 5);
    assert_false(text_read("t", &f->arena, &text));
    assert_input_error(f, "not text");
    put_text("t", "\xC8\xEC\xFF");
    assert_false(text_read("t", &f->arena, &text));
    assert_input_error(f, "save it as UTF-8");
    assert_false(text_read("absent", &f->arena, &text));
    assert_input_error(f, "absent: no such file");
    assert_false(text_read(".", &f->arena, &text));
    assert_input_error(f, "folder");
}

static void ends_a_mapped_file_of_whole_pages_with_a_nul(void **state) {
    enum { SIZE = 1 << 21 };
    Fixture *f = *state;
    put_bytes("t", memset(test_zeros(f, SIZE / 8), 'x', SIZE), SIZE);
    assert_int_equal(strlen(get_text(f, "t")), SIZE);
}

static void assert_source(Fixture *f, const char *text, const char *path, const char *variable) {
    DataSource source = {0};
    assert_true(source_parse(text, "in", &f->arena, &source));
    assert_string_equal(source.path, path);
    assert_string_equal(source.variable ? source.variable : "none", variable);
}

static void finds_files_as_users_name_them(void **state) {
    Fixture *f = *state;
    assert_true(path_create_folders("in/sub", &f->arena));
    put_text("in/12:30.csv", "1");
    put_text("in/odd\\name.csv", "1");
    setenv("HOME", "/home/user", 1);
    assert_source(f, "a.mat:s(2).f", "in/a.mat", "s(2).f");
    assert_source(f, "12:30.csv", "in/12:30.csv", "none");
    assert_source(f, "a:b/é f.csv", "in/a:b/é f.csv", "none");
    assert_source(f, "sub\\a.mat:X", "in/sub/a.mat", "X");
    assert_source(f, "odd\\name.csv", "in/odd\\name.csv", "none");
    assert_source(f, "~/a.npy", "/home/user/a.npy", "none");
    assert_source(f, "/a.npy", "/a.npy", "none");
    assert_source(f, "-:X", "-", "X");
}

static void takes_paths_apart(void **state) {
    Arena *arena = &((Fixture *)*state)->arena;
    assert_string_equal(path_folder("a/b//c.json", arena), "a/b");
    assert_string_equal(path_folder("c.json", arena), ".");
    assert_string_equal(path_folder("/c.json", arena), "/");
    assert_string_equal(path_join("a/", "b", arena), "a/b");
    assert_string_equal(path_without_extension("a.JSON", ".json", arena), "a");
}

static void hashes_the_bytes_of_a_file(void **state) {
    Fixture *f = *state;
    uint64_t hash = 7;
    put_text("t", "abc");
    assert_true(hash_file("t", &f->arena, &hash));
    assert_int_equal(hash, hash_bytes(7, "abc", 3));
    assert_int_not_equal(hash, hash_bytes(7, "abd", 3));
    assert_int_not_equal(hash, hash_bytes(8, "abc", 3));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FILES_TEST(decodes_what_editors_save),
        FILES_TEST(refuses_what_is_not_text),
        FILES_TEST(ends_a_mapped_file_of_whole_pages_with_a_nul),
        FILES_TEST(finds_files_as_users_name_them),
        FILES_TEST(takes_paths_apart),
        FILES_TEST(hashes_the_bytes_of_a_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
