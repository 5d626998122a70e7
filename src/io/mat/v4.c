/* The guard of version 4. Each variable is five words (type, rows, columns, whether complex, length
 * of the name), the name, and the numbers. */
#include "io/mat/mat.h"
#include "io/mat/variables.h"
#include "io/read/entries.h"

#include <math.h>

enum { HEADER_BYTES = 20 };

typedef enum { KIND_DENSE, KIND_TEXT, KIND_SPARSE } Kind;

typedef struct {
    Kind kind;
    Numbers numbers;
    Axes axes;
    bool complex;
    Index name_bytes;
} Header;

/* The type's decimal digits are the byte order, 0, the precision and the kind. */
static bool parse_header(Bytes bytes, Header *header) {
    static const NumberType precisions[] = {NUMBER_DOUBLE, NUMBER_SINGLE, NUMBER_INT32,
                                            NUMBER_INT16,  NUMBER_UINT16, NUMBER_UINT8};
    if (bytes.size < HEADER_BYTES)
        return false;
    bool big = word_at(bytes, 0, true) / 100 == 10;
    Index type = word_at(bytes, 0, big) - (big ? 1000 : 0);
    if (type / 10 >= COUNT_OF(precisions) || type % 10 > KIND_SPARSE || word_at(bytes, 12, big) > 1)
        return false;
    *header = (Header){.kind = (Kind)(type % 10),
                       .numbers = {.type = precisions[type / 10], .big_endian = big},
                       .axes = {2, {word_at(bytes, 4, big), word_at(bytes, 8, big)}},
                       .complex = word_at(bytes, 12, big),
                       .name_bytes = word_at(bytes, 16, big)};
    return header->name_bytes > 1;
}

/* A sparse matrix is a table of row, column, value and perhaps imaginary part, whose last line
 * gives the shape. matio would take the lines to be sorted by column, which SciPy's are not. */
typedef struct {
    Numbers numbers;
    Index lines;
} Triplets;

static bool load_sparse(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    Matrix *matrix = &array->matrix;
    const Triplets *table = variable->data;
    if (!matrix_create_sparse(matrix->shape, table->lines - 1, arena, matrix))
        return false;
    for (Index k = 0; k < matrix->count; k++) {
        double i = numbers_at(table->numbers, k), j = numbers_at(table->numbers, table->lines + k);
        if (!entries_place(matrix, k, i, j))
            return fail_damaged(arena->error, "a sparse entry lies outside its matrix");
    }
    Numbers imaginary = table->numbers;
    bytes_take(&imaginary.bytes, table->lines * number_type_size(imaginary.type));
    numbers_convert_parts(table->numbers, matrix->shape.is_complex ? &imaginary : NULL,
                          2 * table->lines, matrix->count, matrix->values);
    return entries_settle(reader, arena, matrix);
}

static bool attach_sparse(Reader *reader, const Header *header, FileVariable *variable) {
    Index lines = header->axes.sizes[0], width = header->axes.sizes[1];
    for (int axis = 0; axis < 2; axis++) {
        double size =
            lines && width >= 3 ? numbers_at(header->numbers, (axis + 1) * lines - 1) : -1;
        if (!(size >= 0 && size <= UINT32_MAX && size == floor(size)))
            return fail_damaged(reader->scratch->error, "a sparse matrix lacks its shape");
        variable->entry.axes.sizes[axis] = (Index)size;
    }
    Triplets table = {header->numbers, lines};
    variable->entry.sparse = true;
    variable->entry.complex = width > 3;
    return reader_set_loader(reader, variable, load_sparse, &table, sizeof table);
}

/* Leaves the variable's real numbers in the header. */
static bool check_variable(Bytes *rest, Error *error, Header *header) {
    if (!parse_header(*rest, header))
        return fail_damaged(error, "a variable has no valid header");
    bytes_take(rest, HEADER_BYTES);
    Index count = axes_size(&header->axes), size = number_type_size(header->numbers.type);
    Index room = rest->size - header->name_bytes, parts = 1 + header->complex;
    if (room < 0 || count > room / size / parts || rest->at[header->name_bytes - 1] || !rest->at[0])
        return fail_damaged(error, "a variable ends too soon");
    bytes_take(rest, header->name_bytes);
    header->numbers.bytes = (Bytes){bytes_take(rest, parts * count * size).at, count * size};
    return true;
}

/* As in matio, the header of a later version comes first. */
bool mat4_detect(Bytes bytes) {
    Header header;
    return mat_version(bytes) != MAT_FT_MAT5 && mat_version(bytes) != MAT_FT_MAT73 &&
           parse_header(bytes, &header);
}

bool mat4_scan(Reader *reader, Bytes bytes) {
    mat_t *file = NULL;
    for (Bytes rest = bytes; rest.size > 0;) {
        Header header;
        const FileVariable *before = reader->last;
        bool ended;
        if (!check_variable(&rest, reader->scratch->error, &header) ||
            !(file =
                  file ? file : variables_open(reader_path_of(reader, bytes), reader->scratch)) ||
            !variables_list_next(reader, file, &ended))
            return false;
        if (reader->last == before)
            return fail_damaged(reader->scratch->error, "matio cannot read it");
        if (header.kind == KIND_SPARSE && !attach_sparse(reader, &header, reader->last))
            return false;
    }
    return true;
}
