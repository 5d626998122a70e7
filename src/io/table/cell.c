#include "io/table/cell.h"

#include "io/number.h"

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static const char *skip_padding(const char *c, char separator) {
    while (*c == ' ' || (*c == '\t' && separator != '\t'))
        c++;
    return c;
}

static bool ends_row(char c) {
    return c == '\n' || !c;
}

static bool is_separator(const char *c, char separator) {
    return *c == separator && (separator != ':' || c[1] == ':');
}

static bool ends_cell(const char *c, char separator) {
    return is_separator(c, separator) || ends_row(*c) || (separator == ' ' && *c == '\t');
}

/* The quote that closes the one at `c`, if the cell ends there. A doubled quote is text. */
static const char *closing_quote(const char *c, char separator) {
    while ((c = strchr(c + 1, '"')) && c[1] == '"')
        c++;
    return c && (ends_cell(c + 1, separator) ||
                 ends_cell(skip_padding(c + 1, separator), separator))
               ? c
               : NULL;
}

static bool is_no_break_space(const char *c) {
    return c[0] == '\xC2' && c[1] == '\xA0';
}

static void trim(Cell *cell) {
    while (cell->begin < cell->end && (is_blank(*cell->begin) || is_no_break_space(cell->begin)))
        cell->begin += is_blank(*cell->begin) ? 1 : 2;
    while (cell->begin < cell->end &&
           (is_blank(cell->end[-1]) ||
            (cell->end - cell->begin >= 2 && is_no_break_space(cell->end - 2))))
        cell->end -= is_blank(cell->end[-1]) ? 1 : 2;
}

/* Returns what follows the cell. */
static const char *find_text(const char *c, Dialect dialect, Cell *cell) {
    const char *quote = *c == '"' ? closing_quote(c, dialect.separator) : NULL, *end = c;
    while (!quote && !ends_cell(end, dialect.separator))
        end++;
    *cell = quote ? (Cell){.begin = c + 1, .end = quote, .quoted = true}
                  : (Cell){.begin = c, .end = end};
    trim(cell);
    return quote ? quote + 1 : end;
}

static const char *pass_separator(const char *end, char separator, Cell *cell) {
    end = skip_padding(end, separator);
    cell->last = ends_row(*end);
    return end + (*end == '\n' || *end == separator) + (*end == ':' && separator == ':');
}

void cell_split(const char **at, Dialect dialect, Cell *cell) {
    const char *end = find_text(skip_padding(*at, dialect.separator), dialect, cell);
    *at = pass_separator(end, dialect.separator, cell);
}

void cell_read(const char **at, Dialect dialect, Cell *cell) {
    const char *c = skip_padding(*at, dialect.separator);
    double value;
    char mark = (char)(dialect.mark ? dialect.mark : '.');
    const char *end = mark != dialect.separator ? number_scan(c, mark, &value) : NULL;
    if (end && ends_cell(end, dialect.separator) && end[-1] != ',') {
        *cell = (Cell){.begin = c, .end = end, .kind = CELL_NUMBER, .value = value};
        *at = pass_separator(end, dialect.separator, cell);
    } else {
        cell_split(at, dialect, cell);
        cell_interpret(cell, dialect.mark);
    }
    if (dialect.missing && cell_is_marked(cell, dialect))
        *cell = (Cell){cell->begin,       cell->end, CELL_MISSING, NAN, .quoted = cell->quoted,
                       .last = cell->last};
}
