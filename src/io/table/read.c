#include "io/number.h"
#include "io/table/layout.h"
#include "io/table/table.h"

/* The rows read so far, in columns that have room for more. */
typedef struct {
    Reader *reader;
    Layout layout;
    Matrix room;
    Index rows;
    Index from, to; /* the columns beyond these have neither a name nor a cell that is not empty */
    const char *empty_row; /* the first among the data */
    Cell grouped;          /* the first number with separators of thousands */
} Table;

static const char *cure_for(Cell cell) {
    if (cell.kind == CELL_LABEL)
        return "write a number, or NaN if it is missing; labels may fill only the first or last "
               "columns";
    if (strchr("ij", cell.end[cell.end[-1] == ')' ? -2 : -1]))
        return "complex data cannot be used";
    cell_interpret(&cell, 0);
    return cell.kind == CELL_NUMBER ? "the table mixes decimal points and commas; use one of them"
                                    : "write it plainly, as in -1234.5, or NaN if it is missing";
}

static bool refuse_cell(const Table *table, const Cell *cell, Index column) {
    if (cell->kind == CELL_NUMBER)
        return reader_fail_on_line(table->reader, table->layout.text, cell->begin,
                                   "column %" PRI_INDEX
                                   " has a number here, but words elsewhere; remove the column, or "
                                   "write NaN for the words",
                                   column + 1);
    return reader_fail_on_line(table->reader, table->layout.text, cell->begin,
                               "'%s' in column %" PRI_INDEX " is not a number; %s",
                               text_excerpt(cell->begin, cell->end).text, column + 1,
                               cure_for(*cell));
}

static bool names_a_total(Cell cell) {
    static const char *const words[] = {"total", "totals", "grand total", "sum", "mean", "average"};
    size_t length = (size_t)(cell.end - cell.begin) - (cell.end[-1] == ':');
    for (Index i = 0; i < COUNT_OF(words); i++)
        if (strlen(words[i]) == length && strncasecmp(cell.begin, words[i], length) == 0)
            return true;
    return false;
}

/* The last row of several columns, if it holds their totals or only words, such as a source. */
static bool is_footer(const Table *table, const char *line, const char *next) {
    const Layout *layout = &table->layout;
    if (layout->width == 1 || table->rows == 0 || *row_find(next))
        return false;
    Row row = row_survey(line, layout->dialect);
    bool words = row.of_kind[CELL_LABEL] == row.filled &&
                 (row.width != layout->width || (row.filled == 1 && layout->leading == 0));
    return row.first.kind == CELL_LABEL && (words || names_a_total(row.first));
}

static bool skip_footer(const Table *table, const char *line) {
    return reader_warn(table->reader, "skipped the last row as a footer: '%s'",
                       text_excerpt(line, text_line_end(line)).text);
}

/* For a row that did not read as data: skips it, or says what is wrong. */
static bool skip_or_refuse(Table *table, const char **at, const Cell *bad, Index column) {
    const Layout *layout = &table->layout;
    Row row = row_survey(*at, layout->dialect);
    *at = row.next;
    if (row_is_empty(&row))
        return true;
    if (is_footer(table, row.begin, row.next))
        return skip_footer(table, row.begin);
    if (bad)
        return refuse_cell(table, bad, column);
    return reader_fail_on_line(table->reader, layout->text, row.begin,
                               "the row has %" PRI_INDEX " cell%s, but others have %" PRI_INDEX
                               "; give every row the same number, with NaN for a missing entry",
                               row.width, row.width == 1 ? "" : "s", layout->width);
}

static bool read_row(Table *table, const char **at) {
    const Layout *layout = &table->layout;
    Index column = 0, blank = 0, filled = 0, cols = table->room.shape.cols;
    const char *c = *at;
    for (Cell cell = {0}; !cell.last; column++) {
        cell_read(&c, layout->dialect, &cell);
        if (cell.kind != CELL_EMPTY)
            filled = column + 1;
        blank += filled == 0;
        Index j = column - layout->leading;
        if (j >= cols && column < layout->width && cell.kind == CELL_NUMBER)
            return skip_or_refuse(table, at, &cell, column);
        if (j < 0 || j >= cols)
            continue;
        if (cell.kind >= CELL_LABEL)
            return skip_or_refuse(table, at, &cell, column);
        if (cell.grouped && !table->grouped.begin)
            table->grouped = cell;
        table->room.values[table->rows + j * table->room.shape.rows] = cell.value;
    }
    if (filled == 0 || filled > layout->width || column < layout->width || is_footer(table, *at, c))
        return skip_or_refuse(table, at, NULL, 0);
    table->from = index_min(table->from, blank);
    table->to = index_max(table->to, filled);
    table->rows++;
    *at = c;
    return true;
}

static bool read_rows(Table *table) {
    const char *gap = NULL; /* the first empty line, which counts once a row follows it */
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
    Text text = layout->text;
    return index_min(text_line_number(text, text.chars + text.length),
                     (text.length + 1) / layout->width + 1);
}

static Matrix close_up(const Table *table) {
    Index leading = table->layout.leading, first = index_max(table->from - leading, 0);
    Index end = index_min(table->to - leading, table->room.shape.cols);
    Shape shape = {table->rows, index_max(end - first, 0)};
    double *values = table->room.values;
    for (Index j = 0; j < shape.cols; j++)
        memmove(values + j * shape.rows, values + (first + j) * table->room.shape.rows,
                (size_t)shape.rows * sizeof *values);
    return matrix_view(shape, values);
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
        !reader_warn(reader, "skipped empty columns at the edge; write NaN for a column "
                             "that is missing"))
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

static bool load(Reader *reader, const FileVariable *variable, Arena *arena, Matrix *matrix) {
    const Text *text = variable->data;
    Shape shape;
    if (parse_empty_shape(*text, &shape))
        return matrix_create(shape, arena, matrix);
    Table table = {.reader = reader};
    const Layout *layout = &table.layout;
    if (!layout_find(reader, *text, &table.layout))
        return false;
    shape = (Shape){most_rows(layout), layout->width - layout->leading - layout->trailing};
    table.from = layout->named_from;
    table.to = layout->named_to;
    if (!reader_check_shape(reader, shape) || !matrix_create(shape, arena, &table.room) ||
        !read_rows(&table))
        return false;
    *matrix = close_up(&table);
    return tell_skipped(&table, matrix->shape.cols);
}

bool table_scan(Reader *reader, Text text) {
    FileVariable *variable = reader_add(reader, "", 0);
    return variable && reader_set_loader(reader, variable, load, &text, sizeof text);
}
