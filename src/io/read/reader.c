#include "io/read/reader.h"

#include "io/program.h"
#include "io/select/select.h"

#include <stdarg.h>
#include <stdio.h>

const char *reader_path_of(Reader *reader, Bytes bytes) {
    if (reader->is_plain_file)
        return reader->source->path;
    return memory_file_path(memory_file(bytes.at, (size_t)bytes.size, reader->scratch),
                            reader->scratch);
}

bool reader_check_depth(Reader *reader, int depth) {
    return depth <= MAX_NESTING ||
           reader_fail(reader, "structs and cells nest more than %d deep; save the matrix alone",
                       MAX_NESTING);
}

FileVariable *reader_add(Reader *reader, const char *name, int depth) {
    FileVariable *variable = name && reader_check_depth(reader, depth)
                                 ? ARENA_NEW(reader->scratch, FileVariable, 1)
                                 : NULL;
    if (!variable)
        return NULL;
    *variable = (FileVariable){.entry = {.name = name, .class_name = "double"}, .depth = depth};
    *(reader->last ? &reader->last->next : &reader->first) = variable;
    reader->last = variable;
    return variable;
}

bool reader_set_loader(Reader *reader, FileVariable *variable, Loader *load, const void *data,
                       size_t size) {
    void *copy = arena_alloc(reader->scratch, 1, size);
    if (!copy)
        return false;
    variable->data = memcpy(copy, data, size);
    variable->load = load;
    return true;
}

const char *reader_field_name(Reader *reader, const FileVariable *parent, Index index,
                              const char *field) {
    const char *name = parent->entry.name;
    if (axes_size(&parent->entry.axes) == 1)
        return arena_format(reader->scratch, "%s.%s", name, field);
    return arena_format(reader->scratch, "%s(%" PRI_INDEX ").%s", name, index + 1, field);
}

const char *reader_cell_name(Reader *reader, const FileVariable *parent, Index index) {
    return arena_format(reader->scratch, "%s{%" PRI_INDEX "}", parent->entry.name, index + 1);
}

bool reader_check_shape(Reader *reader, Shape shape) {
    return index_max(shape.rows, shape.cols) <= MAX_DIMENSION ||
           reader_fail(reader, "too large: the limit is %" PRI_INDEX " rows or columns",
                       MAX_DIMENSION);
}

static Shape shape_of(Axes axes) {
    Index cols = axes.count > 1 ? axes.sizes[--axes.count] : 1;
    return (Shape){axes_size(&axes), cols};
}

bool reader_load(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    if (reader->selection.first_line && !variable->is_table)
        return reader_fail(reader, "\"lines\" is for a text table; choose from this by \"rows\"");
    Shape shape = shape_of(variable->entry.axes);
    shape.is_complex = variable->entry.complex;
    *array = (Array){.matrix.shape = shape, .axes = variable->entry.axes};
    if (!reader_check_shape(reader, shape) || !variable->load(reader, variable, arena, array))
        return false;
    if (array->axes.count == 0)
        array->axes = (Axes){2, {array->matrix.shape.rows, array->matrix.shape.cols}};
    return select_apply(reader, variable->is_table, arena, array);
}

void array_replace(Array *array, Matrix matrix, Arena *arena) {
    arena_release(arena, array->matrix.values);
    arena_release(arena, array->matrix.positions);
    array->matrix = matrix;
    array->axes = (Axes){2, {matrix.shape.rows, matrix.shape.cols}};
}

bool reader_warn(Reader *reader, const char *format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return warnings_add(reader->warnings, "%s: %s", bytes_origin(reader->source->path), text);
}

bool axes_append(Axes *axes, Index size, Error *error) {
    if (axes->count == MAX_AXES)
        return fail_input(error, "an array has more than %d dimensions; reshape it", MAX_AXES);
    axes->sizes[axes->count++] = size;
    return true;
}

Index axes_size(const Axes *axes) {
    Index size = 1;
    for (int i = 0; i < axes->count; i++)
        if (__builtin_mul_overflow(size, axes->sizes[i], &size))
            size = INT64_MAX;
    return size;
}
