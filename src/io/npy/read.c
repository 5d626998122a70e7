#include "io/npy/npy.h"

#include "io/number.h"

enum { TILE_ROWS = 32, TILE_COLS = 128 };

/* The row of the matrix for the `index`th run of the last axis in C order. */
static Index row_of(const Axes *axes, Index index) {
    Index row = 0;
    for (int axis = axes->count - 2; axis > 0; axis--) {
        row = (row + index % axes->sizes[axis]) * axes->sizes[axis - 1];
        index /= axes->sizes[axis];
    }
    return row + index;
}

/* Tile by tile, so that both reading and writing stay in the cache. */
static void transpose_band(Numbers numbers, const Axes *axes, Index first, Matrix *matrix) {
    Shape shape = matrix->shape;
    Index height = index_min(TILE_ROWS, shape.rows - first), rows[TILE_ROWS];
    for (Index i = 0; i < height; i++)
        rows[i] = row_of(axes, first + i) * shape_parts(shape);
    double tile[TILE_ROWS][TILE_COLS];
    Index parts = shape_parts(shape), step = TILE_COLS / parts;
    for (Index left = 0; left < shape.cols; left += step) {
        Index width = index_min(step, shape.cols - left);
        for (Index i = 0; i < height; i++)
            numbers_convert(numbers, ((first + i) * shape.cols + left) * parts, width * parts,
                            tile[i]);
        for (Index j = 0; j < width; j++)
            for (Index part = 0; part < parts; part++) {
                double *column = matrix->values + (left + j) * shape.rows * parts + part;
                for (Index i = 0; i < height; i++)
                    column[rows[i]] = tile[i][j * parts + part];
            }
    }
}

static bool load(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    Matrix *matrix = &array->matrix;
    (void)reader;
    const NpyData *data = variable->data;
    if (!matrix_create(matrix->shape, arena, matrix))
        return false;
    if (data->by_rows && variable->entry.axes.count > 1 && matrix->count > 0)
        for (Index first = 0; first < matrix->shape.rows; first += TILE_ROWS)
            transpose_band(data->numbers, &variable->entry.axes, first, matrix);
    else
        numbers_convert(data->numbers, 0, matrix_doubles(matrix), matrix->values);
    return true;
}

/* What follows 'key': in the dictionary, or "". */
static const char *value_of(const char *header, const char *key) {
    const char *found = strstr(header, key);
    return found ? found + strlen(key) + strspn(found + strlen(key), "'\": ") : "";
}

/* The shape comes after the type, whose fields may have any name. */
static const char *shape_in(const char *header) {
    const char *last = header;
    for (const char *found = header; (found = strstr(found, "shape")); found++)
        last = found;
    return value_of(last, "shape");
}

static bool parse_shape(const char *c, Error *error, Axes *axes) {
    if (*c != '(')
        return false;
    for (c = text_skip_blanks(c + 1); *c != ')'; c += strspn(c, "L, ")) {
        Index size;
        if (!(c = number_scan_natural(c, &size)) || !axes_append(axes, size, error))
            return false;
    }
    return true;
}

/* Such as <f8: the byte order, the kind and the size. */
static bool parse_type(const char *c, Arena *arena, ContentsEntry *entry, Numbers *numbers) {
    static const char *const codes[] = {
        [NUMBER_NONE] = "",     [NUMBER_INT8] = "i1",   [NUMBER_UINT8] = "u1",
        [NUMBER_INT16] = "i2",  [NUMBER_UINT16] = "u2", [NUMBER_INT32] = "i4",
        [NUMBER_UINT32] = "u4", [NUMBER_INT64] = "i8",  [NUMBER_UINT64] = "u8",
        [NUMBER_HALF] = "f2",   [NUMBER_SINGLE] = "f4", [NUMBER_DOUBLE] = "f8",
    };
    numbers->big_endian = *c == '>' || (*c != '<' && HOST_IS_BIG_ENDIAN);
    c += strspn(c, "<>|=");
    Excerpt code = text_excerpt(c, c + strcspn(c, "'\""));
    bool logical = strcmp(code.text, "b1") == 0;
    entry->complex = strcmp(code.text, "c8") == 0 || strcmp(code.text, "c16") == 0;
    const char *wanted = logical ? "u1" : !entry->complex ? code.text : c[1] == '8' ? "f4" : "f8";
    for (numbers->type = NUMBER_INT8; numbers->type < COUNT_OF(codes); numbers->type++)
        if (strcmp(wanted, codes[numbers->type]) == 0) {
            entry->class_name = logical ? "logical" : number_type_name(numbers->type);
            return true;
        }
    numbers->type = NUMBER_NONE;
    entry->class_name = *c == '['   ? "structured"
                        : *c == 'O' ? "object"
                                    : arena_format(arena, "%s", code.text);
    return entry->class_name != NULL;
}

enum { VERSION_OFFSET = sizeof NPY_MAGIC - 1, LENGTH_OFFSET = VERSION_OFFSET + 2 };

/* The header's length takes two bytes in version 1, and four in versions 2 and 3. */
static Index header_start(Bytes bytes) {
    return LENGTH_OFFSET + (bytes.at[VERSION_OFFSET] == 1 ? 2 : 4);
}

Index npy_data_start(Bytes bytes) {
    if (bytes.size < NPY_PREAMBLE_BYTES || bytes.at[VERSION_OFFSET] < 1 ||
        bytes.at[VERSION_OFFSET] > 3)
        return 0;
    Index mask = bytes.at[VERSION_OFFSET] == 1 ? UINT16_MAX : INT32_MAX;
    return header_start(bytes) + (word_at(bytes, LENGTH_OFFSET, false) & mask);
}

static bool take_header(Bytes *bytes, Bytes *header) {
    Index end = npy_data_start(*bytes);
    if (end < NPY_PREAMBLE_BYTES || end > bytes->size)
        return false;
    *header = bytes_take(bytes, end);
    bytes_take(header, header_start(*header));
    return true;
}

static bool check_size(Reader *reader, const ContentsEntry *entry, Numbers numbers) {
    Index count = axes_size(&entry->axes), parts = 1 + entry->complex;
    if (count > numbers_count(numbers) / parts)
        return fail_damaged(reader->scratch->error, "its data ends too soon");
    return numbers.bytes.size == count * parts * number_type_size(numbers.type) ||
           reader_fail(reader, "more data follows the array, so the file is corrupt or holds "
                               "several; save one array a file");
}

bool npy_detect(Bytes bytes) {
    return bytes_start_with(bytes, NPY_MAGIC);
}

bool npy_describe(Bytes bytes, Arena *arena, ContentsEntry *entry, NpyData *data) {
    Bytes raw;
    if (!npy_detect(bytes) || !take_header(&bytes, &raw))
        return fail_damaged(arena->error, "its header is not valid");
    const char *header = arena_format(arena, "%.*s", (int)raw.size, raw.at);
    if (!header)
        return false;
    const char *order = value_of(header, "fortran_order"), *type = value_of(header, "descr");
    *data = (NpyData){.numbers.bytes = bytes, .by_rows = strncmp(order, "False", 5) == 0};
    if (!*type || (!data->by_rows && strncmp(order, "True", 4) != 0))
        return fail_damaged(arena->error, "its header is not valid");
    return parse_type(type, arena, entry, &data->numbers) &&
           (parse_shape(shape_in(header), arena->error, &entry->axes) ||
            fail_damaged(arena->error, "its shape is not valid"));
}

bool npy_scan(Reader *reader, Bytes bytes) {
    FileVariable *variable = reader_add(reader, "", 0);
    NpyData data;
    if (!variable || !npy_describe(bytes, reader->scratch, &variable->entry, &data))
        return false;
    if (data.numbers.type == NUMBER_NONE)
        return reader_fail(
            reader, "its dtype (%s) is no number with parts of up to 64 bits; save a.astype(%s)",
            variable->entry.class_name, variable->entry.class_name[0] == 'c' ? "complex" : "float");
    return check_size(reader, &variable->entry, data.numbers) &&
           reader_set_loader(reader, variable, load, &data, sizeof data);
}
