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

static bool ends_cell(char c, char separator) {
    return c == separator || ends_row(c) || (separator == ' ' && c == '\t');
}

/* The quote that closes the one at `c`, if the cell ends there. A doubled quote is text. */
static const char *closing_quote(const char *c, char separator) {
    while ((c = strchr(c + 1, '"')) && c[1] == '"')
        c++;
    return c && (ends_cell(c[1], separator) ||
                 ends_cell(*skip_padding(c + 1, separator), separator))
               ? c
               : NULL;
}

static void trim(Cell *cell) {
    static const char no_break[] = "\xC2\xA0";
    while (cell->begin < cell->end &&
           (is_blank(*cell->begin) || !strncmp(cell->begin, no_break, 2)))
        cell->begin += is_blank(*cell->begin) ? 1 : 2;
    while (cell->begin < cell->end &&
           (is_blank(cell->end[-1]) ||
            (cell->end - cell->begin >= 2 && !strncmp(cell->end - 2, no_break, 2))))
        cell->end -= is_blank(cell->end[-1]) ? 1 : 2;
}

/* Returns what follows the cell. */
static const char *read_any(const char *c, Dialect dialect, Cell *cell) {
    const char *quote = *c == '"' ? closing_quote(c, dialect.separator) : NULL, *end = c;
    while (!quote && !ends_cell(*end, dialect.separator))
        end++;
    *cell = quote ? (Cell){.begin = c + 1, .end = quote, .quoted = true}
                  : (Cell){.begin = c, .end = end};
    trim(cell);
    cell_interpret(cell, dialect.mark);
    return quote ? quote + 1 : end;
}

void cell_read(const char **at, Dialect dialect, Cell *cell) {
    const char *c = skip_padding(*at, dialect.separator);
    double value;
    bool plain = dialect.mark && dialect.mark != dialect.separator;
    const char *end = plain ? number_scan(c, dialect.mark, &value) : NULL;
    if (end && ends_cell(*end, dialect.separator))
        *cell = (Cell){.begin = c, .end = end, .kind = CELL_NUMBER, .value = value};
    else
        end = read_any(c, dialect, cell);
    end = skip_padding(end, dialect.separator);
    cell->last = ends_row(*end);
    *at = end + (*end == '\n' || *end == dialect.separator);
}
