#include "io/mat/element.h"
#include "io/mat/mat.h"
#include "io/mat/payload.h"
#include "io/read/choose.h"
#include "io/read/inflate.h"

enum { CLASS_MASK = 0xFF };

/* What every variable starts with. */
typedef struct {
    Index flags, class_code;
    Axes axes;
    Bytes name;
} Heading;

static bool scan_variable(Reader *reader, Element element, const char *name, int depth);

static bool read_axes(Elements *parts, Error *error, Axes *axes) {
    Numbers sizes;
    if (!elements_next_numbers(parts, error, &sizes))
        return false;
    bool valid = numbers_count(sizes) > 0 && sizes.type <= NUMBER_UINT32;
    for (Index i = 0; valid && i < numbers_count(sizes); i++) {
        Index size = (Index)numbers_at(sizes, i);
        valid = size >= 0 && axes_append(axes, size, error);
    }
    return valid || fail_damaged(error, "a variable has no valid shape");
}

static bool read_heading(Elements *parts, Error *error, Heading *heading) {
    Element flags, name;
    if (!elements_next(parts, error, &flags))
        return false;
    if (flags.numbers.bytes.size == 8)
        heading->flags = word_at(flags.numbers.bytes, 0, parts->big_endian);
    heading->class_code = heading->flags & CLASS_MASK;
    if (!mat_class_name(heading->class_code))
        return fail_damaged(error, "a variable is of no known class");
    if ((heading->class_code != MAT_C_OPAQUE && !read_axes(parts, error, &heading->axes)) ||
        !elements_next(parts, error, &name))
        return false;
    heading->name = name.numbers.bytes;
    return heading->name.size <= MAT_MAX_READ_NAME || fail_damaged(error, "a name has no end");
}

/* MATLAB labels the bytes of a sparse logical matrix as doubles. */
static bool read_sparse_values(Elements *parts, bool logical, Error *error, Payload *payload) {
    Element values;
    if (!elements_next_numbers(parts, error, &payload->starts) ||
        !elements_next(parts, error, &values))
        return false;
    payload->values = values.numbers;
    if (logical && values.numbers.bytes.size <= numbers_count(payload->rows))
        payload->values.type = NUMBER_UINT8;
    return true;
}

static bool scan_numbers(Reader *reader, Elements parts, const Heading *heading,
                         FileVariable *variable) {
    Error *error = reader->scratch->error;
    ContentsEntry *entry = &variable->entry;
    bool logical = heading->flags & MAT_F_LOGICAL;
    if (logical)
        entry->class_name = "logical";
    entry->complex = heading->flags & MAT_F_COMPLEX;
    Payload payload = {0};
    if (!elements_next_numbers(&parts, error, &payload.values))
        return false;
    /* Octave gives a sparse logical matrix a dense class: only its further parts tell. */
    entry->sparse = heading->class_code == MAT_C_SPARSE || (logical && parts.bytes.size > 0);
    if (entry->sparse) {
        payload.rows = payload.values;
        if (!read_sparse_values(&parts, logical, error, &payload))
            return false;
    }
    if (entry->complex && !elements_next_numbers(&parts, error, &payload.imaginary))
        return false;
    if (parts.bytes.size > 0)
        return fail_damaged(error, "stray bytes follow a variable");
    return payload_attach(reader, &payload, variable);
}

static bool scan_member(Reader *reader, Elements *parts, const FileVariable *parent,
                        const char *name) {
    Element member;
    return name && elements_next(parts, reader->scratch->error, &member) &&
           scan_variable(reader, member, name, parent->depth + 1);
}

static bool scan_cells(Reader *reader, Elements parts, const FileVariable *cell) {
    for (Index i = 0, count = axes_size(&cell->entry.axes); i < count; i++)
        if (!scan_member(reader, &parts, cell, reader_cell_name(reader, cell, i)))
            return false;
    return true;
}

/* The fields' names stand in slots of one width; then come all fields of each struct in turn. */
static bool scan_fields(Reader *reader, Elements parts, const FileVariable *parent) {
    Error *error = reader->scratch->error;
    Numbers slot, names;
    if (!elements_next_numbers(&parts, error, &slot) ||
        !elements_next_numbers(&parts, error, &names))
        return false;
    if (names.bytes.size == 0)
        return true;
    Index width = slot.bytes.size == 4 ? word_at(slot.bytes, 0, slot.big_endian) : 0;
    if (width == 0 || width > MAT_MAX_READ_NAME || names.bytes.size % width != 0)
        return fail_damaged(error, "a struct has no valid field names");
    char field[MAT_MAX_READ_NAME + 1];
    field[width] = '\0';
    for (Index i = 0, count = axes_size(&parent->entry.axes); i < count; i++)
        for (Index at = 0; at < names.bytes.size; at += width) {
            memcpy(field, names.bytes.at + at, (size_t)width);
            if (!scan_member(reader, &parts, parent, reader_field_name(reader, parent, i, field)))
                return false;
        }
    return true;
}

static bool scan_empty(Reader *reader, const char *name, int depth) {
    FileVariable *variable = reader_add(reader, name, depth);
    if (!variable)
        return false;
    variable->entry.axes = (Axes){.count = 2};
    return payload_attach(reader, &(Payload){0}, variable);
}

/* At the top level, `name` is NULL and the variable brings its own. */
static bool scan_variable(Reader *reader, Element element, const char *name, int depth) {
    Elements parts = {element.numbers.bytes, element.numbers.big_endian};
    if (element.type != MAT_T_MATRIX)
        return fail_damaged(reader->scratch->error, "something else stands for a variable");

    if (name && parts.bytes.size == 0)
        return scan_empty(reader, name, depth);
    Heading heading = {0};
    if (!read_heading(&parts, reader->scratch->error, &heading))
        return false;
    if (!name && heading.name.size == 0)
        return true; /* MATLAB's own store for objects and functions */
    if (!name)
        name = arena_format(reader->scratch, "%.*s", (int)heading.name.size, heading.name.at);
    FileVariable *variable = reader_add(reader, name, depth);
    if (!variable)
        return false;
    variable->entry.axes = heading.axes;
    variable->entry.class_name = mat_class_name(heading.class_code);
    if (heading.class_code == MAT_C_CELL)
        return scan_cells(reader, parts, variable);
    if (heading.class_code == MAT_C_STRUCT)
        return scan_fields(reader, parts, variable);
    return !mat_class_is_numeric(heading.class_code) ||
           scan_numbers(reader, parts, &heading, variable);
}

static bool scan_compressed(Reader *reader, Numbers packed) {
    unsigned char tag[MAT_TAG_BYTES];
    inflate_peek(packed.bytes, MAT_TAG_BYTES, tag);
    Index size = MAT_TAG_BYTES + word_at((Bytes){tag, MAT_TAG_BYTES}, 4, packed.big_endian);
    Bytes inflated;
    if (!inflate_zlib(packed.bytes, size, reader->scratch, &inflated))
        return false;
    FileVariable *const *added = reader->last ? &reader->last->next : &reader->first;
    Element element;
    if (!elements_next(&(Elements){inflated, packed.big_endian}, reader->scratch->error,
                       &element) ||
        !scan_variable(reader, element, NULL, 0))
        return false;
    if (!*added || !choose_may_need(reader, (*added)->entry.name))
        arena_release(reader->scratch, (void *)inflated.at);
    return true;
}

bool mat5_detect(Bytes bytes) {
    Elements elements;
    return elements_open(bytes, &elements) == MAT_FT_MAT5;
}

bool mat5_scan(Reader *reader, Bytes bytes) {
    Elements elements = {0};
    elements_open(bytes, &elements);
    for (Element element; elements.bytes.size > 0;)
        if (!elements_next(&elements, reader->scratch->error, &element) ||
            !(element.type == MAT_T_COMPRESSED ? scan_compressed(reader, element.numbers)
                                               : scan_variable(reader, element, NULL, 0)))
            return false;
    return true;
}
