#include "io/mtx/body.h"

#include "io/number.h"
#include "io/read/entries.h"

#include <math.h>

/* The imaginary part that rounding may leave on a Hermitian diagonal, relative to the real one. */
static const double DIAGONAL_NOISE = 1e-12;

typedef struct {
    Reader *reader;
    const Body *body;
    const char *at;
    Index expected; /* entries */
} Cursor;

#define refuse(cursor, ...)                                                                        \
    reader_fail_on_line((cursor)->reader, (cursor)->body->text, (cursor)->at, __VA_ARGS__)

static bool ends_word(char c) {
    return c == ' ' || c == '\n' || c == '\t' || !c || c == '%' || c == '#';
}

static Excerpt word_at_cursor(const Cursor *cursor) {
    return text_excerpt(cursor->at, cursor->at + strcspn(cursor->at, " \t\n"));
}

static bool refuse_shortage(const Cursor *cursor) {
    return reader_fail(cursor->reader,
                       "the sizes call for %" PRI_INDEX " entries, but the file has fewer; it is "
                       "truncated, or its line of sizes needs correcting",
                       cursor->expected);
}

/* An entry takes two characters or more, which bounds the memory that a header can ask for. */
static bool check_room(const Cursor *cursor) {
    return cursor->expected <= cursor->body->text.length / 2 || refuse_shortage(cursor);
}

static bool begin_entry(Cursor *cursor) {
    cursor->at = mtx_skip_gaps(cursor->at);
    return *cursor->at || refuse_shortage(cursor);
}

static bool check_end(Cursor *cursor) {
    cursor->at = mtx_skip_gaps(cursor->at);
    return !*cursor->at || refuse(cursor,
                                  "the sizes call for %" PRI_INDEX " entries, but more "
                                  "follow; correct the line of sizes or the banner",
                                  cursor->expected);
}

static bool read_value(Cursor *cursor, double *value) {
    cursor->at = text_skip_blanks(cursor->at);
    const char *end = number_scan(cursor->at, '.', value);
    if (end && ends_word(*end)) {
        cursor->at = end;
        return true;
    }
    if (mtx_ends_line(cursor->at))
        return refuse(cursor, "the entry lacks its value; add it, or write pattern in the banner");
    return refuse(cursor, "'%s' is not a number; write one such as -1.5 or 2e-3",
                  word_at_cursor(cursor).text);
}

static bool read_parts(Cursor *cursor, Shape shape, double *entry) {
    if (!read_value(cursor, entry))
        return false;
    if (shape.is_complex && mtx_ends_line(cursor->at))
        return refuse(cursor,
                      "the entry lacks its imaginary part; add it, or write real in the banner");
    return !shape.is_complex || read_value(cursor, entry + 1);
}

/* Makes an entry that on the other side of the diagonal. */
static void reflect(const Body *body, double entry[2]) {
    entry[0] *= body->mirror;
    entry[1] *= body->hermitian ? -1 : body->mirror;
}

static bool check_diagonal(const Cursor *cursor, const double entry[2]) {
    if (cursor->body->mirror < 0 && (entry[0] != 0 || entry[1] != 0))
        return refuse(cursor, "a skew-symmetric matrix has a zero diagonal; remove the entry, or "
                              "write the matrix as general");
    return !cursor->body->hermitian || fabs(entry[1]) <= DIAGONAL_NOISE * fabs(entry[0]) ||
           refuse(cursor, "a hermitian matrix has a real diagonal; correct the entry, or write "
                          "the matrix as general");
}

/* Gives it counted from 0. Some programs write an index as 3.0 or 1e+05. */
static bool read_index(Cursor *cursor, const char *axis, Index size, Index *index) {
    cursor->at = text_skip_blanks(cursor->at);
    const char *end = number_scan_natural(cursor->at, index);
    if (!end || !ends_word(*end)) {
        double value;
        end = number_scan(cursor->at, '.', &value);
        if (!end || !ends_word(*end) || value != floor(value))
            return refuse(cursor,
                          "expected a %s number, not '%s'; spaces separate an entry's parts", axis,
                          word_at_cursor(cursor).text);
        *index = fabs(value) <= (double)size ? (Index)value : -1;
    }
    if (*index < 1 || *index > size)
        return refuse(cursor, "%s %s lies outside 1 to %" PRI_INDEX "; %s", axis,
                      word_at_cursor(cursor).text, size,
                      *index == 0 ? "indices start at 1" : "correct it or the line of sizes");
    --*index;
    cursor->at = end;
    return true;
}

static void append(Matrix *matrix, Index i, Index j, const double *entry) {
    matrix->positions[matrix->count] = i + j * matrix->shape.rows;
    entry_copy(shape_parts(matrix->shape), entry, 0, matrix->values, matrix->count++);
}

static bool read_entry(Cursor *cursor, Matrix *matrix) {
    const Body *body = cursor->body;
    Index i, j = 0;
    double entry[2] = {1, 0};
    if (!begin_entry(cursor) || !read_index(cursor, "row", matrix->shape.rows, &i) ||
        (!body->is_vector && !read_index(cursor, "column", matrix->shape.cols, &j)) ||
        (!body->is_pattern && !read_parts(cursor, matrix->shape, entry)))
        return false;
    if (!mtx_ends_line(cursor->at))
        return refuse(cursor, "the entry has more parts than the banner allows; correct either");
    append(matrix, i, j, entry);
    if (!body->mirror)
        return true;
    if (i == j)
        return check_diagonal(cursor, entry);
    reflect(body, entry);
    append(matrix, j, i, entry);
    return true;
}

static bool load_coordinates(Cursor *cursor, Arena *arena, Matrix *matrix) {
    cursor->expected = cursor->body->listed;
    if (!check_room(cursor) ||
        !matrix_create_sparse(matrix->shape, cursor->expected * (cursor->body->mirror ? 2 : 1),
                              arena, matrix))
        return false;
    matrix->count = 0;
    for (Index k = 0; k < cursor->expected; k++)
        if (!read_entry(cursor, matrix))
            return false;
    return check_end(cursor) && entries_settle(cursor->reader, arena, matrix);
}

/* Column by column. With a symmetry, from the diagonal down; if it is skew, from below that. */
static bool load_array(Cursor *cursor, Arena *arena, Matrix *matrix) {
    Index rows = matrix->shape.rows, parts = shape_parts(matrix->shape),
          mirror = cursor->body->mirror;
    cursor->expected = mirror ? rows * (rows + mirror) / 2 : shape_size(matrix->shape);
    if (!check_room(cursor) || !matrix_create(matrix->shape, arena, matrix))
        return false;
    for (Index j = 0; rows > 0 && j < matrix->shape.cols; j++)
        for (Index i = mirror ? j + (mirror < 0) : 0; i < rows; i++) {
            double entry[2] = {0};
            if (!begin_entry(cursor) || !read_parts(cursor, matrix->shape, entry) ||
                (i == j && !check_diagonal(cursor, entry)))
                return false;
            entry_copy(parts, entry, 0, matrix->values, i + j * rows);
            if (mirror && i != j) {
                reflect(cursor->body, entry);
                entry_copy(parts, entry, 0, matrix->values, j + i * rows);
            }
            /* Rows typed as lines would be read as columns. */
            if (!mtx_ends_line(cursor->at) && shape_short_side(matrix->shape) > 1)
                return refuse(cursor, "an array has one value a line, column after column; for "
                                      "rows as lines, use a .txt table without the header");
        }
    return check_end(cursor);
}

bool mtx_load_body(Reader *reader, const FileVariable *variable, Arena *arena, Array *array) {
    Matrix *matrix = &array->matrix;
    const Body *body = variable->data;
    Cursor cursor = {.reader = reader, .body = body, .at = body->start};
    return variable->entry.sparse ? load_coordinates(&cursor, arena, matrix)
                                  : load_array(&cursor, arena, matrix);
}
