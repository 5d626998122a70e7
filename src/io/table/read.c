#include "io/number.h"
#include "io/table/layout.h"
#include "io/table/table.h"

/* The rows read so far, in columns that have room for more. */
typedef struct {
    Reader *reader;
    Layout layout;
    Matrix room;
    Index rows;
    Index filled;          /* columns up to the last with a cell that is not empty */
    const char *empty_row; /* the first among the data */
    Cell grouped;          /* the first number with separators of thousands */
} Table;

static bool refuse_cell(const Table *table, const Cell *cell, Index column) {
    Cell other = *cell;
    cell_interpret(&other, 0);
    const char *cure =
        other.kind == CELL_NUMBER ? "the table mixes decimal points and commas; use one of them"
        : cell->kind == CELL_GARBLED && strchr("ij", cell->end[cell->end[-1] == ')' ? -2 : -1])
            ? "complex data cannot be used"
            : "write a plain number, or NaN if it is missing";
    return reader_fail_on_line(table->reader, table->layout.text, cell->begin,
                               "'%s' in column %" PRI_INDEX " is not a number; %s",
                               text_excerpt(cell->begin, cell->end).text, column + 1, cure);
}

/* A line of words that closes a table of several columns, such as its source. */
static bool is_footer(const Layout *layout, const Row *row) {
    return layout->width > 1 && row->first.kind == CELL_LABEL && !*row_find(row->next) &&
           row->of_kind[CELL_LABEL] == row->filled &&
           (row->filled == 1 || row->width != layout->width);
}

/* For a row that did not read as data: skips it, or says what is wrong. */
static bool skip_or_refuse(Table *table, const char **at, const Cell *bad, Index column) {
    const Layout *layout = &table->layout;
    Row row = row_survey(*at, layout->dialect);
    *at = row.next;
    if (row_is_empty(&row))
        return true;
    if (is_footer(layout, &row))
        return reader_warn(table->reader, "skipped the last line as a footer: '%s'",
                           text_excerpt(row.begin, text_line_end(row.begin)).text);
    if (bad)
        return refuse_cell(table, bad, column);
    return reader_fail_on_line(table->reader, layout->text, row.begin,
                               "the row has %" PRI_INDEX " cell%s, but others have %" PRI_INDEX
                               "; give every row the same number, with NaN for a missing entry",
                               row.width, row.width == 1 ? "" : "s", layout->width);
}

static bool read_row(Table *table, const char **at) {
    const Layout *layout = &table->layout;
    Index column = 0, filled = 0, cols = table->room.shape.cols;
    const char *c = *at;
    for (Cell cell = {0}; !cell.last; column++) {
        cell_read(&c, layout->dialect, &cell);
        if (cell.kind != CELL_EMPTY)
            filled = column + 1;
        Index j = column - layout->leading;
        if (j < 0 || j >= cols)
            continue;
        if (cell.kind >= CELL_LABEL)
            return skip_or_refuse(table, at, &cell, column);
        if (cell.grouped && !table->grouped.begin)
            table->grouped = cell;
        table->room.values[table->rows + j * table->room.shape.rows] = cell.value;
    }
    if (filled == 0 || filled > layout->width || column < layout->width)
        return skip_or_refuse(table, at, NULL, 0);
    table->filled = index_max(table->filled, filled - layout->leading);
    table->rows++;
    *at = c;
    return true;
}

static bool read_rows(Table *table) {
    const char *gap = NULL;
    for (const char *at = table->layout.start, *line; *(line = row_find(at));) {
        if (!gap && *text_skip_blanks(at) == '\n')
            gap = at;
        Index before = table->rows;
        at = line;
        if (!read_row(table, &at))
            return false;
        if (table->rows > before)
            table->empty_row = gap;
        else if (!gap)
            gap = line;
    }
    return true;
}

/* A row takes a line, and a character for each cell. One more is for a row that fails. */
static Index most_rows(const Layout *layout) {
    Text data = {layout->start, layout->text.chars + layout->text.length - layout->start};
    return index_min(text_line_number(data, data.chars + data.length),
                     (data.length + 1) / layout->width + 1);
}

static bool tell_skipped(const Table *table, Index cols) {
    Reader *reader = table->reader;
    const Cell *grouped = &table->grouped;
    if (table->empty_row &&
        !reader_warn(reader,
                     "skipped empty rows, the first on line %" PRI_INDEX "; write NaN for a "
                     "row that is missing",
                     text_line_number(table->layout.text, table->empty_row)))
        return false;
    if (cols < table->room.shape.cols &&
        !reader_warn(reader, "skipped the empty cells that end every row"))
        return false;
    return !grouped->begin || reader_warn(reader, "read '%s' as %s, with a separator of thousands",
                                          text_excerpt(grouped->begin, grouped->end).text,
                                          number_text(grouped->value).text);
}

static bool parse_empty_shape(Text text, Shape *shape) {
    if (strncmp(text.chars, TABLE_EMPTY, strlen(TABLE_EMPTY)) != 0 || *row_find(text.chars))
        return false;
    const char *c = number_scan_natural(text.chars + strlen(TABLE_EMPTY), &shape->rows);
    return c && strncmp(c, " x ", 3) == 0 && number_scan_natural(c + 3, &shape->cols) &&
           shape_short_side(*shape) == 0 && index_max(shape->rows, shape->cols) <= MAX_DIMENSION;
}

static bool load(Reader *reader, const Variable *variable, Arena *arena, Matrix *matrix) {
    const Text *text = variable->data;
    Shape shape;
    if (parse_empty_shape(*text, &shape))
        return matrix_create(shape, arena, matrix);
    Table table = {.reader = reader};
    const Layout *layout = &table.layout;
    if (!layout_find(reader, *text, &table.layout))
        return false;
    shape = (Shape){most_rows(layout), layout->width - layout->leading - layout->trailing};
    if (shape.rows > MAX_DIMENSION || shape.cols > MAX_DIMENSION)
        return reader_fail(reader, "too large: the limit is %" PRI_INDEX " rows or columns",
                           MAX_DIMENSION);
    if (!matrix_create(shape, arena, &table.room) || !read_rows(&table))
        return false;
    Index cols = index_min(shape.cols, index_max(table.filled, layout->named - layout->leading));
    double *values = table.room.values;
    for (Index j = 1; j < cols; j++)
        memmove(values + j * table.rows, values + j * shape.rows,
                (size_t)table.rows * sizeof *values);
    *matrix = matrix_view((Shape){table.rows, cols}, values);
    return tell_skipped(&table, cols);
}

bool table_scan(Reader *reader, Text text) {
    Variable *variable = reader_add(reader, "", 0);
    if (!variable || !(variable->data = ARENA_NEW(reader->scratch, Text, 1)))
        return false;
    memcpy(variable->data, &text, sizeof text);
    variable->load = load;
    return true;
}
