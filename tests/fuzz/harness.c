#include "harness.h"

#include "io/read/choose.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_BYTES = 1 << 24 };

/* The linker puts this for machine_can_hold, so that an input cannot use up the memory. */
bool small_machine_can_hold(double bytes, const char *subject,
                            Error *error) __asm__("__wrap_machine_can_hold");

bool small_machine_can_hold(double bytes, const char *subject, Error *error) {
    return bytes <= MOST_BYTES || fail_input(error, "%s needs too much memory", subject);
}

static void demand(bool holds, const char *promise) {
    if (holds)
        return;
    fprintf(stderr, "broken: %s\n", promise);
    abort();
}

Bytes fuzz_bytes(const uint8_t *data, size_t size, Arena *arena) {
    unsigned char *copy = calloc(size + 1, 1);
    if (!copy || !arena_defer(arena, free, memcpy(copy, data, size)))
        abort();
    return (Bytes){copy, (Index)size};
}

void fuzz_check_outcome(bool ok, const Error *error) {
    demand(error->kind == (ok ? ERROR_NONE : ERROR_INPUT), "the error's kind matches the outcome");
    demand(ok || error->message[0], "a refusal says why");
}

static void check_labels(const Labels *labels, Index count) {
    demand(!labels || labels->count == count, "labels fit their axis");
    for (Index k = 0; labels && k < count; k++)
        demand(labels->names[k] != NULL, "every place has a label");
}

static void check_array(const Array *array) {
    const Matrix *matrix = &array->matrix;
    Shape shape = matrix->shape;
    demand(shape_short_side(shape) >= 0 && index_max(shape.rows, shape.cols) <= MAX_DIMENSION,
           "the sides are within the limits");
    demand(axes_size(&array->axes) == shape_size(shape), "the axes match the shape");
    demand(matrix->positions || matrix->count == shape_size(shape), "dense stores every entry");
    check_labels(array->legend.rows, shape.rows);
    check_labels(array->legend.columns, shape.cols);
    for (Index k = 0, before = -1; matrix->positions && k < matrix->count; k++) {
        demand(before < matrix->positions[k] && matrix->positions[k] < shape_size(shape),
               "positions ascend within the shape");
        before = matrix->positions[k];
    }
}

static bool load_all(Reader *reader) {
    for (const FileVariable *variable = reader->first; variable; variable = variable->next) {
        Array array;
        if (!variable->load)
            continue;
        if (!reader_load(reader, variable, reader->scratch, &array))
            return false;
        check_array(&array);
    }
    return choose_matrix(reader) != NULL;
}

void fuzz_selection(const uint8_t *data, size_t size, Scanner *scan, DataSelection selection) {
    Error error = {0};
    Arena arena = arena_create(&error);
    DataSource source = {.path = "input",
                         .duplicates = size % 2 ? DUPLICATES_SUM : DUPLICATES_AGREE};
    Reader reader = {&source, selection, &arena, &(Warnings){.arena = &arena}};
    fuzz_check_outcome(scan(&reader, fuzz_bytes(data, size, &arena)) && load_all(&reader), &error);
    arena_free(&arena);
}
