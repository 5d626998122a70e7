/* A problem file, from its text to its lowered graph. The linker swaps read_array, so that an input
 * cannot read the machine's files. */
#include "harness.h"
#include "problem/problem.h"

enum { LONGEST_SIDE = 4 };

bool invent_array(const DataSource *source, Arena *arena, Warnings *warnings,
                  Array *array) __asm__("__wrap_read_array");

/* The length of a file's name gives the shape of its data. */
bool invent_array(const DataSource *source, Arena *arena, Warnings *warnings, Array *array) {
    (void)warnings;
    Index length = (Index)strlen(source->path);
    Shape shape = {length % LONGEST_SIDE + 1, length / LONGEST_SIDE % LONGEST_SIDE + 1};
    array->axes = (Axes){2, {shape.rows, shape.cols}};
    if (!matrix_create(shape, arena, &array->matrix))
        return false;
    for (Index k = 0; k < array->matrix.count; k++)
        array->matrix.values[k] = (double)(k % 3 + 1);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Error error = {0};
    Arena arena = arena_create(&error);
    Text text;
    Document document;
    Problem problem;
    bool ok = text_decode(fuzz_bytes(data, size, &arena), &arena, &text) &&
              document_parse(text.chars, (size_t)text.length, "input", "", (Strings){0}, &arena,
                             &document) &&
              problem_load(&document, index_max(document.sweep.count - 1, 0), &arena, &problem);
    fuzz_check_outcome(ok, &error);
    arena_free(&arena);
    return 0;
}
