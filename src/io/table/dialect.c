#include "io/table/layout.h"

#include <ctype.h>

/* In order of precedence: a comma may also be a decimal mark, and a space part of a label. */
static const char SEPARATORS[] = "\t;|, ";

/* Among the first rows with a digit, those that this separator splits into data. */
static Index count_fitting_rows(const char *line, char separator, Index *sampled) {
    Index fitting = 0;
    for (*sampled = 0; *sampled < SAMPLE_ROWS && *(line = row_find(line));) {
        const char *next = text_next_line(line);
        if (row_has_digit(line)) {
            Row row = row_survey(line, (Dialect){separator, 0});
            fitting += row.filled - row.blank > 1 && row_is_data(&row);
            ++*sampled;
        }
        line = next;
    }
    return fitting;
}

/* With no row to go by, the first separator that occurs: an error then names the right cell. */
static char any_separator(const char *line) {
    const char *separator = SEPARATORS;
    while (*separator != ' ' && !strchr(line, *separator))
        separator++;
    return *separator;
}

static char likeliest_separator(const char *start) {
    Index most = 0, sampled = 0;
    char best = 0;
    for (const char *separator = SEPARATORS; *separator; separator++) {
        Index fitting = count_fitting_rows(start, *separator, &sampled);
        if (2 * fitting > sampled)
            return *separator;
        if (fitting > most) {
            most = fitting;
            best = *separator;
        }
    }
    if (most == 0)
        best = any_separator(row_find(start));
    return best;
}

/* Lines such as 1,5 are two columns, unless all of them could be one and some look the part: 1,05,
 * or a line or header without a comma. Returns a line with a comma if so. */
static const char *decimal_comma_suspect(const char *line) {
    const char *example = NULL;
    bool suspect = false;
    for (Index i = 0; i < SAMPLE_ROWS && *(line = row_find(line));
         i++, line = text_next_line(line)) {
        Row row = row_survey(line, (Dialect){';', ','});
        const char *comma = memchr(line, ',', (size_t)(row.next - line));
        if (row.first.kind == CELL_NUMBER ? row.first.quoted || row.first.grouped
                                          : comma || example)
            return NULL;
        suspect |= !comma || (comma[1] == '0' && isdigit((unsigned char)comma[2]));
        example = comma && !example ? line : example;
    }
    return suspect ? example : NULL;
}

bool layout_find_separator(Reader *reader, Layout *layout) {
    const char *c = layout->start;
    if (strncasecmp(c, "sep=", 4) == 0 && c[4] && strchr(SEPARATORS, c[4])) {
        layout->dialect.separator = c[4];
        layout->start = text_next_line(c);
        return true;
    }
    layout->dialect.separator = likeliest_separator(c);
    const char *line = layout->dialect.separator == ',' ? decimal_comma_suspect(c) : NULL;
    return !line || reader_fail_on_line(reader, layout->text, line,
                                        "'%s' could be two cells or one number; add a first line "
                                        "'sep=,' for two, or 'sep=;' for one",
                                        text_excerpt(line, text_line_end(line)).text);
}

/* The mark under which alone the cell is a number; 0 if it does not tell. */
static char mark_shown(const Cell *cell, Cell *doubtful) {
    Cell point = *cell, comma = *cell;
    cell_interpret(&point, '.');
    cell_interpret(&comma, ',');
    if (point.kind != comma.kind)
        return point.kind == CELL_NUMBER ? '.' : ',';
    if (point.grouped && !comma.grouped && !doubtful->begin)
        *doubtful = *cell;
    return 0;
}

bool layout_find_mark(Reader *reader, Layout *layout) {
    Dialect *dialect = &layout->dialect;
    Cell doubtful = {0}, cell;
    bool has_commas =
        strchr(layout->start, ',') && (dialect->separator != ',' || strchr(layout->start, '"'));
    for (const char *at = layout->start; has_commas && !dialect->mark && *(at = row_find(at));) {
        Index column = 0;
        do {
            cell_read(&at, *dialect, &cell);
            if (!dialect->mark && cell.kind == CELL_NUMBER && column >= layout->leading)
                dialect->mark = mark_shown(&cell, &doubtful);
            column++;
        } while (!cell.last);
    }
    /* Spreadsheets separate by semicolons just where the comma is the decimal mark. */
    if (!dialect->mark && (!doubtful.begin || dialect->separator == ';'))
        dialect->mark = doubtful.begin ? ',' : '.';
    return dialect->mark ||
           reader_fail_on_line(reader, layout->text, doubtful.begin,
                               "the comma in '%s' could mark decimals or thousands; save the table "
                               "with decimal points and no separator of thousands",
                               text_excerpt(doubtful.begin, doubtful.end).text);
}
