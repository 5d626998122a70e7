#include "io/table/label.h"
#include "io/table/table.h"

typedef struct {
    Sink *sink;
    const Matrix *matrix;
    const Legend *legend;
    char separator;
    bool is_shown;
    Index *next; /* if sparse: each column's first unwritten entry */
} Writer;

static void put_char(Sink *sink, char c) {
    sink_bytes(sink, &c, 1);
}

/* A label that could pass for a comment, or lose its padding, is quoted too. */
static bool needs_quotes(const char *name, char separator) {
    return *name && (strchr(name, separator) || strpbrk(name, "\"\n\r\t") || strchr("#% ", *name) ||
                     name[strlen(name) - 1] == ' ');
}

/* Of U+0001 to U+001F but tab and newline, or of U+007F to U+009F, which UTF-8 starts with C2. */
static bool is_control(const unsigned char *byte, bool has_previous) {
    return (*byte < ' ' && *byte != '\t' && *byte != '\n') || *byte == 0x7F ||
           (*byte == 0xC2 && byte[1] < 0xA0) || (has_previous && byte[-1] == 0xC2 && *byte < 0xA0);
}

static void put_name(const Writer *writer, const char *name, char end) {
    Sink *sink = writer->sink;
    bool quoted = needs_quotes(name, writer->separator);
    if (quoted)
        put_char(sink, '"');
    if (writer->separator == ',' && label_needs_guard(name))
        put_char(sink, LABEL_GUARD);
    for (const char *c = name; *c; c++) {
        if (*c == '"')
            put_char(sink, '"');
        if (writer->is_shown && is_control((const unsigned char *)c, c > name))
            sink_format(sink, "\\x%02x", (unsigned char)*c);
        else
            put_char(sink, *c);
    }
    if (quoted)
        put_char(sink, '"');
    put_char(sink, end);
}

static void put_label(const Writer *writer, const Labels *labels, Index at, char end) {
    if (labels)
        put_name(writer, labels->names[at], end);
    else
        sink_natural(writer->sink, at + 1, end);
}

static char end_of_cell(const Writer *writer, Index column) {
    return (char)(column + 1 < writer->matrix->shape.cols ? writer->separator : '\n');
}

/* Over labels that are not all words, only an empty corner shows that they are labels. */
static const char *corner_of(const Labels *rows) {
    if (!rows || !rows->title || !label_is_words(rows->title))
        return "";
    for (Index i = 0; i < rows->count; i++)
        if (!label_is_words(rows->names[i]))
            return "";
    return rows->title;
}

static void put_header(const Writer *writer, const char *name) {
    const Labels *rows = writer->legend->rows, *columns = writer->legend->columns;
    bool is_list = rows && rows->inner;
    if (!is_list)
        put_name(writer, corner_of(rows), writer->separator);
    for (const Labels *ids = rows; is_list && ids; ids = ids->inner)
        put_name(writer,
                 ids->title    ? ids->title
                 : ids == rows ? "row"
                               : "column",
                 writer->separator);
    if (is_list && !columns && writer->matrix->shape.cols == 1)
        put_name(writer, name, '\n');
    else
        for (Index j = 0; j < writer->matrix->shape.cols; j++)
            put_label(writer, columns, j, end_of_cell(writer, j));
}

static void put_row_labels(const Writer *writer, Index row) {
    const Labels *labels = writer->legend->rows;
    do
        put_label(writer, labels, row, writer->separator);
    while (labels && (labels = labels->inner));
}

static const double *take_entry(const Writer *writer, Index row, Index column) {
    static const double zero[2];
    const Matrix *matrix = writer->matrix;
    Index position = row + column * matrix->shape.rows, parts = shape_parts(matrix->shape);
    if (!writer->next)
        return matrix->values + position * parts;
    Index *next = &writer->next[column];
    bool stored = *next < matrix->count && matrix->positions[*next] == position;
    return stored ? matrix->values + (*next)++ * parts : zero;
}

static bool put_table(Sink *sink, const NamedMatrix *variable, char separator, bool is_shown,
                      Arena *arena) {
    const Matrix *matrix = &variable->matrix;
    Shape shape = matrix->shape;
    if (shape_size(shape) == 0) {
        sink_format(sink, TABLE_EMPTY "%" PRI_INDEX " x %" PRI_INDEX "\n", shape.rows, shape.cols);
        return true;
    }
    Writer writer = {sink, matrix, variable->legend, separator, is_shown, NULL};
    if (matrix->positions && !(writer.next = ARENA_NEW(arena, Index, shape.cols)))
        return false;
    for (Index k = matrix->count - 1; writer.next && k >= 0; k--)
        writer.next[matrix->positions[k] / shape.rows] = k;
    if (writer.legend && !variable->without_header)
        put_header(&writer, variable->name);
    for (Index i = 0; i < shape.rows && !sink->cause; i++) {
        if (writer.legend)
            put_row_labels(&writer, i);
        for (Index j = 0; j < shape.cols && !sink->cause; j++)
            sink_entry(sink, take_entry(&writer, i, j), shape_parts(shape),
                       end_of_cell(&writer, j));
    }
    arena_release(arena, writer.next);
    return true;
}

bool table_write(Sink *sink, const NamedMatrix *variable, char separator, Arena *arena) {
    return put_table(sink, variable, separator, false, arena);
}

bool table_show(Sink *sink, const NamedMatrix *variable, Arena *arena) {
    return put_table(sink, variable, '\t', true, arena);
}
