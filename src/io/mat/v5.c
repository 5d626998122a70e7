/* The guard of version 5, which -v6 and -v7 write too. matio takes a cut file, damaged compressed
 * data and sizes that disagree for sound, so every tag is checked before it sees them.
 *
 * After the header come elements: each a type, a size and that many bytes, padded to a multiple of
 * 8. A variable is an element made of elements: flags, sizes, a name, and its data or members. */
#include "io/mat/mat.h"
#include "io/mat/variables.h"
#include "io/program.h"
#include "io/read/choose.h"
#include "io/read/inflate.h"

enum { CLASS_MASK = 0xFF, TYPE_MASK = 0xFFFF };

typedef struct {
    Reader *reader;
    Error *error;
    bool big_endian;
    /* matio gets a copy of the file if that is compressed, since the guard has inflated it anyway,
     * or holds what matio would misread, which is mended there. */
    bool needs_copy, is_copying;
} Guard;

typedef struct {
    Index type;
    Bytes bytes;
} Element;

typedef struct {
    Bytes flags, name;
    Index class_code;
    Axes axes;
} Heading;

int mat_version(Bytes file) {
    const unsigned char *end = file.size >= MAT_HEADER_BYTES ? file.at + MAT_VERSION_OFFSET : NULL;
    if (end && memcmp(end + 2, "MI", 2) == 0)
        return end[0] << 8 | end[1];
    return end && memcmp(end + 2, "IM", 2) == 0 ? end[1] << 8 | end[0] : 0;
}

static bool next_element(const Guard *guard, Bytes *rest, Element *element) {
    if (rest->size < MAT_TAG_BYTES)
        return fail_damaged(guard->error, "a variable ends too soon");
    /* Up to 4 bytes may stand within the tag, whose first word then holds both size and type. */
    Index first = word_at(*rest, 0, guard->big_endian), type = first & TYPE_MASK;
    bool small = first >> 16 != 0;
    Index size = small ? first >> 16 : word_at(*rest, 4, guard->big_endian);
    bytes_take(rest, small ? 4 : MAT_TAG_BYTES);
    if (size > (small ? 4 : rest->size))
        return fail_damaged(guard->error, "a variable ends too soon");
    *element = (Element){type, bytes_take(rest, size)};
    Index padding = small ? 4 - size : type == MAT_T_COMPRESSED ? 0 : -size & 7;
    bytes_take(rest, index_min(padding, rest->size));
    return true;
}

static bool next_numbers(const Guard *guard, Bytes *rest, Numbers *numbers) {
    Element element;
    if (!next_element(guard, rest, &element))
        return false;
    *numbers = (Numbers){element.bytes, variables_number_type(element.type), guard->big_endian};
    return (numbers->type != NUMBER_NONE &&
            element.bytes.size % number_type_size(numbers->type) == 0) ||
           fail_damaged(guard->error, "numbers are of no known type");
}

/* Only the copy may be changed. */
static bool may_mend(Guard *guard) {
    guard->needs_copy = true;
    return guard->is_copying;
}

static void put_word(const Guard *guard, const unsigned char *at, Index value) {
    uint32_t word = (uint32_t)value;
    word = guard->big_endian == HOST_IS_BIG_ENDIAN ? word : __builtin_bswap32(word);
    memcpy((unsigned char *)at, &word, sizeof word);
}

/* matio wants sizes to be signed, and a name to be of plain bytes; others write them otherwise. */
static void relabel(Guard *guard, const unsigned char *tag, Index type) {
    Index first = word_at((Bytes){tag, MAT_TAG_BYTES}, 0, guard->big_endian);
    if ((first & TYPE_MASK) != type && may_mend(guard))
        put_word(guard, tag, (first & ~(Index)TYPE_MASK) | type);
}

static bool check_axes(Guard *guard, Bytes *rest, Axes *axes) {
    const unsigned char *tag = rest->at;
    Numbers sizes;
    if (!next_numbers(guard, rest, &sizes))
        return false;
    relabel(guard, tag, MAT_T_INT32);
    bool valid =
        numbers_count(sizes) > 0 && (sizes.type == NUMBER_INT32 || sizes.type == NUMBER_UINT32);
    for (Index i = 0; valid && i < numbers_count(sizes); i++) {
        Index size = (Index)numbers_at(sizes, i);
        valid = size >= 0 && axes_append(axes, size, guard->error);
    }
    return valid || fail_damaged(guard->error, "a variable has no valid shape");
}

static bool check_heading(Guard *guard, Bytes *rest, Heading *heading) {
    Element flags, name;
    if (!next_element(guard, rest, &flags))
        return false;
    *heading = (Heading){.flags = flags.bytes};
    if (flags.type == MAT_T_UINT32 && flags.bytes.size == 8)
        heading->class_code = word_at(flags.bytes, 0, guard->big_endian) & CLASS_MASK;
    if (!variables_class_name(heading->class_code))
        return fail_damaged(guard->error, "a variable is of no known class");
    if (heading->class_code != MAT_C_OPAQUE && !check_axes(guard, rest, &heading->axes))
        return false;
    const unsigned char *tag = rest->at;
    if (!next_element(guard, rest, &name))
        return false;
    relabel(guard, tag, MAT_T_INT8);
    heading->name = name.bytes;
    return name.bytes.size <= MAT_MAX_READ_NAME || fail_damaged(guard->error, "a name has no end");
}

/* Octave's logical values are true doubles, which matio would read as MATLAB's bytes. */
static void narrow_to_bytes(Numbers values) {
    for (Index k = 0; k < numbers_count(values); k++)
        ((unsigned char *)values.bytes.at)[k] = numbers_at(values, k) != 0;
}

static bool check_numbers(Guard *guard, Bytes rest, const Heading *heading) {
    Index flags = word_at(heading->flags, 0, guard->big_endian);
    bool logical = flags & MAT_F_LOGICAL;
    Payload payload = {0};
    if (!next_numbers(guard, &rest, &payload.values))
        return false;
    /* Octave gives a sparse logical matrix a dense class: only its further parts tell. */
    ContentsEntry entry = {.axes = heading->axes,
                           .sparse =
                               heading->class_code == MAT_C_SPARSE || (logical && rest.size > 0),
                           .complex = flags & MAT_F_COMPLEX};
    if (entry.sparse) {
        payload.rows = payload.values;
        Element values;
        if (!next_numbers(guard, &rest, &payload.starts) || !next_element(guard, &rest, &values))
            return false;
        /* MATLAB labels the bytes of a sparse logical matrix as doubles. */
        bool are_bytes = logical && values.bytes.size <= numbers_count(payload.rows);
        payload.values =
            (Numbers){values.bytes, are_bytes ? NUMBER_UINT8 : variables_number_type(values.type),
                      guard->big_endian};
        if (heading->class_code != MAT_C_SPARSE && may_mend(guard))
            put_word(guard, heading->flags.at, (flags & ~(Index)CLASS_MASK) | MAT_C_SPARSE);
        if (logical && payload.values.type == NUMBER_DOUBLE && may_mend(guard))
            narrow_to_bytes(payload.values);
    }
    if (entry.complex && !next_numbers(guard, &rest, &payload.imaginary))
        return false;
    return (rest.size == 0 || fail_damaged(guard->error, "stray bytes follow a variable")) &&
           payload_check(&payload, &entry, guard->error);
}

/* A struct's field names stand in slots of one width. */
static bool count_fields(const Guard *guard, Bytes *rest, Index *fields) {
    Numbers slot, names;
    if (!next_numbers(guard, rest, &slot) || !next_numbers(guard, rest, &names))
        return false;
    Index width = slot.bytes.size == 4 ? word_at(slot.bytes, 0, guard->big_endian) : 0;
    *fields = width > 0 ? names.bytes.size / width : 0;
    return (width <= MAT_MAX_READ_NAME && *fields * width == names.bytes.size) ||
           fail_damaged(guard->error, "a struct has no valid field names");
}

/* What an object or a function holds is not checked, so matio must not look: its class is blanked.
 * An opaque object has no sizes, and matio would lose its name; it gets 1 x 1 before that. */
static bool hide_contents(Guard *guard, Bytes contents, Heading *heading) {
    static const Index sizes[] = {MAT_T_INT32, 8, 1, 1}, added = 4 * COUNT_OF(sizes);
    if (heading->class_code == MAT_C_OPAQUE && contents.size < added)
        return fail_damaged(guard->error, "a variable ends too soon");
    if (!may_mend(guard))
        return true;
    put_word(guard, heading->flags.at, MAT_C_EMPTY);
    if (heading->class_code != MAT_C_OPAQUE)
        return true;
    unsigned char *name = (unsigned char *)heading->flags.at + heading->flags.size;
    memmove(name + added, name, (size_t)(contents.at - name));
    heading->name.at += added;
    for (Index k = 0; k < COUNT_OF(sizes); k++)
        put_word(guard, name + 4 * k, sizes[k]);
    return true;
}

static bool check_variable(Guard *guard, Element element, int depth, Heading *heading) {
    Bytes rest = element.bytes;
    if (element.type != MAT_T_MATRIX)
        return fail_damaged(guard->error, "something else stands for a variable");
    if (depth > 0 && rest.size == 0)
        return true;
    if (!reader_check_depth(guard->reader, depth) || !check_heading(guard, &rest, heading))
        return false;
    if (variables_are_numeric(heading->class_code))
        return check_numbers(guard, rest, heading);
    if (heading->class_code == MAT_C_OBJECT || heading->class_code >= MAT_C_FUNCTION)
        return hide_contents(guard, rest, heading);
    Index fields = heading->class_code == MAT_C_CELL;
    if (heading->class_code == MAT_C_STRUCT && !count_fields(guard, &rest, &fields))
        return false;
    for (Index i = 0; fields > 0 && i < axes_size(&heading->axes); i++)
        for (Index k = 0; k < fields; k++)
            if (!next_element(guard, &rest, &element) ||
                !check_variable(guard, element, depth + 1, &(Heading){0}))
                return false;
    return true;
}

/* A top-level element as a block of the scratch, inflated up to its checksum. */
static bool unpack(const Guard *guard, Bytes whole, Element element, Bytes *unpacked) {
    Arena *scratch = guard->reader->scratch;
    if (element.type != MAT_T_COMPRESSED) {
        void *copy = arena_alloc(scratch, whole.size, 1);
        *unpacked = (Bytes){copy ? memcpy(copy, whole.at, (size_t)whole.size) : NULL, whole.size};
        return copy != NULL;
    }
    unsigned char tag[MAT_TAG_BYTES];
    inflate_peek(element.bytes, MAT_TAG_BYTES, tag);
    Index size = MAT_TAG_BYTES + word_at((Bytes){tag, MAT_TAG_BYTES}, 4, guard->big_endian);
    return inflate_zlib(element.bytes, size, scratch, unpacked);
}

/* Appends the next variable to the copy, if `all` are wanted or the source may name it. */
static bool copy_variable(Guard *guard, Bytes *rest, bool all, int copy) {
    Arena *scratch = guard->reader->scratch;
    Bytes whole = *rest, unpacked;
    Element element;
    if (!next_element(guard, rest, &element) ||
        !unpack(guard, bytes_take(&whole, whole.size - rest->size), element, &unpacked))
        return false;
    Bytes inner = unpacked;
    Heading heading;
    if (!next_element(guard, &inner, &element) || !check_variable(guard, element, 0, &heading))
        return false;
    const char *name = arena_format(scratch, "%.*s", (int)heading.name.size, heading.name.at);
    bool ok =
        name && (!(all || choose_may_need(guard->reader, name)) ||
                 memory_file_append(copy, unpacked.at, (size_t)(MAT_TAG_BYTES + element.bytes.size),
                                    guard->error));
    arena_release(scratch, (void *)unpacked.at);
    return ok;
}

static bool list_copy(Guard *guard, Bytes bytes, bool all) {
    Arena *scratch = guard->reader->scratch;
    int copy = memory_file(bytes_take(&bytes, MAT_HEADER_BYTES).at, MAT_HEADER_BYTES, scratch);
    guard->is_copying = true;
    while (copy >= 0 && bytes.size > 0)
        if (!copy_variable(guard, &bytes, all, copy))
            return false;
    return copy >= 0 && variables_list_all(guard->reader, memory_file_path(copy, scratch));
}

bool mat5_scan(Reader *reader, Bytes bytes) {
    Guard guard = {reader, reader->scratch->error, bytes.at[MAT_HEADER_BYTES - 1] == 'I'};
    Bytes rest = {bytes.at + MAT_HEADER_BYTES, bytes.size - MAT_HEADER_BYTES};
    for (Element element; rest.size > 0 && !guard.needs_copy;) {
        if (!next_element(&guard, &rest, &element))
            return false;
        guard.needs_copy = element.type == MAT_T_COMPRESSED;
        if (!guard.needs_copy && !check_variable(&guard, element, 0, &(Heading){0}))
            return false;
    }
    if (!guard.needs_copy)
        return variables_list_all(reader, reader_path_of(reader, bytes));
    /* Where no variable has the name sought, the refusal lists them all. */
    return list_copy(&guard, bytes, false) && (reader->first || list_copy(&guard, bytes, true));
}
