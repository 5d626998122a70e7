#include "io/mat/element.h"

#include "io/read/reader.h"

int elements_open(Bytes file, Elements *elements) {
    if (file.size < MAT_HEADER_BYTES)
        return 0;
    const unsigned char *end = bytes_take(&file, MAT_HEADER_BYTES).at + MAT_VERSION_OFFSET;
    *elements = (Elements){file, .big_endian = memcmp(end + 2, "MI", 2) == 0};
    if (elements->big_endian)
        return end[0] << 8 | end[1];
    return memcmp(end + 2, "IM", 2) == 0 ? end[1] << 8 | end[0] : 0;
}

bool elements_next(Elements *elements, Error *error, Element *element) {
    Bytes *rest = &elements->bytes;
    if (rest->size < MAT_TAG_BYTES)
        return fail_damaged(error, "a variable ends too soon");
    /* Up to 4 bytes may stand within the tag, whose first word then holds both size and type. */
    Index first = word_at(*rest, 0, elements->big_endian);
    bool small = first >> 16 != 0;
    Index type = first & 0xFFFF,
          size = small ? first >> 16 : word_at(*rest, 4, elements->big_endian);
    bytes_take(rest, small ? 4 : MAT_TAG_BYTES);
    if (size > (small ? 4 : rest->size))
        return fail_damaged(error, "a variable ends too soon");
    *element =
        (Element){type, {bytes_take(rest, size), element_number_type(type), elements->big_endian}};
    Index padding = small ? 4 - size : type == MAT_T_COMPRESSED ? 0 : -size & 7;
    bytes_take(rest, index_min(padding, rest->size));
    return true;
}

bool elements_next_numbers(Elements *elements, Error *error, Numbers *numbers) {
    Element element;
    if (!elements_next(elements, error, &element))
        return false;
    *numbers = element.numbers;
    return (numbers->type != NUMBER_NONE &&
            numbers->bytes.size % number_type_size(numbers->type) == 0) ||
           fail_damaged(error, "numbers are of no known type");
}

NumberType element_number_type(Index type) {
    static const NumberType types[] = {
        [MAT_T_INT8] = NUMBER_INT8,     [MAT_T_UINT8] = NUMBER_UINT8,
        [MAT_T_INT16] = NUMBER_INT16,   [MAT_T_UINT16] = NUMBER_UINT16,
        [MAT_T_INT32] = NUMBER_INT32,   [MAT_T_UINT32] = NUMBER_UINT32,
        [MAT_T_INT64] = NUMBER_INT64,   [MAT_T_UINT64] = NUMBER_UINT64,
        [MAT_T_SINGLE] = NUMBER_SINGLE, [MAT_T_DOUBLE] = NUMBER_DOUBLE,
    };
    return type < COUNT_OF(types) ? types[type] : NUMBER_NONE;
}

const char *mat_class_name(Index class_code) {
    static const char *const names[] = {
        [MAT_C_CELL] = "cell",     [MAT_C_STRUCT] = "struct",     [MAT_C_OBJECT] = "object",
        [MAT_C_CHAR] = "char",     [MAT_C_SPARSE] = "double",     [MAT_C_DOUBLE] = "double",
        [MAT_C_SINGLE] = "single", [MAT_C_INT8] = "int8",         [MAT_C_UINT8] = "uint8",
        [MAT_C_INT16] = "int16",   [MAT_C_UINT16] = "uint16",     [MAT_C_INT32] = "int32",
        [MAT_C_UINT32] = "uint32", [MAT_C_INT64] = "int64",       [MAT_C_UINT64] = "uint64",
        [MAT_C_OPAQUE] = "object", [MAT_C_FUNCTION] = "function",
    };
    return class_code < COUNT_OF(names) ? names[class_code] : NULL;
}
