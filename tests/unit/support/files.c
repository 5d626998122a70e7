#include "files.h"

#include "io/number.h"
#include "io/text.h"

#include <dirent.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static char home[PATH_MAX], scratch[PATH_MAX];

int files_setup(void **state) {
    const char *temporary = getenv("TMPDIR");
    snprintf(scratch, sizeof scratch, "%s/falc-test-XXXXXX", temporary ? temporary : "/tmp");
    if (!getcwd(home, sizeof home) || !mkdtemp(scratch) || chdir(scratch) != 0)
        return -1;
    return fixture_setup(state);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

int files_teardown(void **state) {
    fixture_teardown(state);
    return chdir(home) || nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

/* A new file, since ext4 waits for the disk when one is overwritten. */
void put_bytes(const char *path, const void *bytes, Index size) {
    unlink(path);
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, (size_t)size, file), size);
    assert_int_equal(fclose(file), 0);
}

void put_text(const char *path, const char *text) {
    put_bytes(path, text, (Index)strlen(text));
}

const char *get_text(Fixture *f, const char *path) {
    Text text = {0};
    if (!text_read(path, &f->arena, &text))
        fail_msg("%s", f->error.message);
    return text.chars;
}

const char *list_folder(Fixture *f, const char *path) {
    struct dirent **entries;
    int count = scandir(path, &entries, NULL, alphasort);
    assert_true(count >= 0);
    const char *names = "";
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        if (strcmp(name, ".") != 0 && strcmp(name, "..") != 0)
            names = arena_format(&f->arena, "%s%s%s", names, *names ? " " : "", name);
        free(entries[i]);
    }
    free((void *)entries);
    return names;
}

const char *spell_matrix(Fixture *f, const Matrix *matrix) {
    Shape shape = matrix->shape;
    const double *values = matrix_entries(matrix, shape_size(shape), &f->arena);
    const char *text = "";
    Index parts = shape_parts(shape);
    for (Index i = 0; i < shape.rows; i++)
        for (Index j = 0; j < shape.cols; j++)
            text = arena_format(&f->arena, "%s%s%s", text,
                                j   ? " "
                                : i ? "; "
                                    : "",
                                entry_text(values + (i + j * shape.rows) * parts, parts).text);
    return text;
}

static void check_file(Fixture *f, const char *path, const FileCase *expected) {
    put_text(path, expected->text);
    Warnings warnings = {.arena = &f->arena};
    Array array;
    bool read = read_array(&(DataSource){.path = path}, &f->arena, &warnings, &array);
    const char *matrix = read ? spell_matrix(f, &array.matrix) : "refused";
    const char *said = read ? "" : f->error.message;
    for (Index i = 0; read && i < warnings.count; i++)
        said = arena_format(&f->arena, "%s%s\n", said, warnings.texts[i]);
    if (strcmp(matrix, expected->matrix ? expected->matrix : "refused") != 0 ||
        (expected->says ? !strstr(said, expected->says) : *said))
        fail_msg("\n%s\ngave: %s\nsaid: %s", expected->text, matrix, said);
    if (!read)
        assert_input_error(f, path);
}

void check_files(Fixture *f, const char *path, const FileCase *cases, Index count) {
    for (Index i = 0; i < count; i++)
        check_file(f, path, &cases[i]);
}
