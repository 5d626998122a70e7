/* Tests that use files: each runs in an empty folder of its own. */
#ifndef FALC_TESTS_FILES_H
#define FALC_TESTS_FILES_H

#include "io/read.h"
#include "testing.h"

int files_setup(void **state);
int files_teardown(void **state);

#define FILES_TEST(test) cmocka_unit_test_setup_teardown(test, files_setup, files_teardown)

void put_bytes(const char *path, const void *bytes, Index size);
void put_text(const char *path, const char *text);

/* The whole of a text file. */
const char *get_text(Fixture *f, const char *path);

/* The names in a folder, sorted and separated by spaces. */
const char *list_folder(Fixture *f, const char *path);

/* The rows as "1 2; 3 4". */
const char *spell_matrix(Fixture *f, const Matrix *matrix);

/* A file's text, the matrix it holds as spell_matrix gives it, and part of the warnings; NULL where
 * there must be none. Without a matrix, the file must be refused, and `says` is part of the error.
 */
typedef struct {
    const char *text, *matrix, *says;
} FileCase;

void check_files(Fixture *f, const char *path, const FileCase *cases, Index count);

#define assert_files(f, path, cases) check_files(f, path, cases, COUNT_OF(cases))

#endif
